//! A volume's users, and the TOML file that they are exported to.

use super::Volume;
use super::name::{Name, Password};
use super::tables::{Configuration, Entry, User};
use crate::text;
use anyhow::{Context, Result, anyhow, ensure};
use serde::{Deserialize, Serialize};
use std::path::Path;

const VERSION: u32 = 1;
pub const CPM_2: u8 = 0x11;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Account {
    pub name: Name,
    pub password: Password,
    pub os: u8,
    pub flags: u8,
    /// The partitions that are A to D.
    pub drives: Vec<Name>,
    /// Each character is one byte.
    pub typeahead: String,
}

impl Default for Account {
    fn default() -> Self {
        let (name, password, drives, typeahead) = Default::default();
        Self { name, password, os: CPM_2, flags: 0, drives, typeahead }
    }
}

impl Account {
    fn entries(&self) -> Result<(User, Configuration)> {
        let &Self { name, password, os, flags, .. } = self;
        ensure!(!name.is_unused(), "a user needs a name");
        ensure!(self.drives.len() <= 4, "{name} has more than four drives");
        let typeahead: Option<Vec<u8>> =
            self.typeahead.chars().map(|key| key.try_into().ok()).collect();
        let typeahead =
            typeahead
                .filter(|keys| keys.len() <= Configuration::MAX_TYPEAHEAD_BYTES)
                .with_context(|| format!("give {name} a typeahead of up to 31 ASCII characters"))?;
        let drives =
            std::array::from_fn(|drive| self.drives.get(drive).copied().unwrap_or_default());
        Ok((User { name, password, os, flags }, Configuration { drives, typeahead }))
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    version: Option<u32>,
    #[serde(default)]
    user: Vec<Account>,
}

pub fn read_file(path: &Path) -> Result<Vec<Account>> {
    let read = || {
        let text = text::read(path)?;
        let file: File = toml::from_str(&text).map_err(|error| {
            let line = text::line_at(text.as_bytes(), error.span().map_or(0, |span| span.start));
            anyhow!("line {line}: {}", error.message())
        })?;
        ensure!(
            file.version.unwrap_or(VERSION) == VERSION,
            "a later retrolan made it; update this one"
        );
        Ok(file.user)
    };
    read().with_context(|| path.display().to_string())
}

pub fn to_toml(user: Vec<Account>) -> Result<String> {
    Ok(toml::to_string(&File { version: Some(VERSION), user })?)
}

impl Volume {
    pub fn accounts(&self) -> Result<Vec<Account>> {
        let configurations = self.table::<Configuration>()?;
        let account = |(place, User { name, password, os, flags }): (usize, User)| {
            let Configuration { drives, typeahead } = &configurations[place].1;
            let used =
                drives.iter().rposition(|drive| !drive.is_unused()).map_or(0, |last| last + 1);
            let typeahead = typeahead.iter().copied().map(char::from).collect();
            Account { name, password, os, flags, drives: drives[..used].into(), typeahead }
        };
        Ok(self.table()?.into_iter().map(account).collect())
    }

    /// Each replaces any user of its name. If one is wrong, none is added.
    pub fn add_accounts(&self, accounts: &[Account]) -> Result<()> {
        let entries = accounts.iter().map(Account::entries).collect::<Result<Vec<_>>>()?;
        let known = self.accounts()?;
        let is_new = |new: &&Account| known.iter().all(|old| old.name != new.name);
        let total = known.len() + accounts.iter().filter(is_new).count();
        ensure!(
            total <= User::COUNT,
            "that would be {total} users, and a volume holds {}",
            User::COUNT
        );
        for (user, configuration) in entries {
            let place = self.place_for(|each: &User| each.name == user.name)?;
            self.put(place, &configuration)?;
            self.put(place, &user)?;
        }
        Ok(())
    }
}
