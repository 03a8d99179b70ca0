//! Answers the events of a master or a mimic from the volumes. It knows nothing of the link.

use super::Notice;
use super::login::{HONOUR_AT, Request};
use crate::capture::summary::excerpt;
use crate::networks::hinet::describe::command_name;
use crate::networks::hinet::disk::Volume;
use crate::networks::hinet::disk::name::{Name, Password};
use anyhow::{Context, Result, bail, ensure};
use retrolan_protocols::hinet::link::{Event, OrderKind};
use retrolan_protocols::hinet::records::{Assign, AssignReply};
use retrolan_protocols::hinet::{Access, Command, VOLUMES};
use std::collections::VecDeque;
use zerocopy::{FromBytes, IntoBytes};

#[derive(Clone, Debug, Default)]
pub struct Order {
    pub kind: u8,
    pub data: Vec<u8>,
}

impl Order {
    pub fn kind(&self) -> OrderKind {
        OrderKind(self.kind)
    }

    pub(super) fn new(kind: OrderKind, data: Vec<u8>) -> Self {
        Self { kind: kind.into(), data }
    }

    pub(super) fn plain(kind: OrderKind) -> Self {
        Self::new(kind, Vec::new())
    }

    fn with(data: Vec<u8>) -> Self {
        Self::new(OrderKind::DATA, data)
    }
}

/// Gets the user's number and a command that starts with 0. It returns the reply, or no bytes.
pub type Intercept = Box<dyn FnMut(u8, &[u8]) -> Result<Vec<u8>> + Send>;

pub struct Storage {
    volumes: Vec<Volume>,
    pub intercept: Option<Intercept>,
    /// What is left of boot phase 2.
    kilobytes: VecDeque<Vec<u8>>,
    /// The writes made since the caller last emptied this.
    pub written: Vec<Access>,
    pub notices: Vec<Notice>,
}

impl Storage {
    pub fn new(volumes: Vec<Volume>) -> Result<Self> {
        ensure!((1..=VOLUMES.into()).contains(&volumes.len()), "give one to {VOLUMES} volumes");
        let (kilobytes, written, notices) = Default::default();
        Ok(Self { volumes, intercept: None, kilobytes, written, notices })
    }

    /// The volume whose tables say who may log in.
    pub fn system(&self) -> &Volume {
        &self.volumes[0]
    }

    pub fn volume(&self, number: u8) -> Result<&Volume> {
        self.volumes.get(usize::from(number)).context("no such volume")
    }

    pub fn volumes(&self) -> impl Iterator<Item = (&Volume, u8)> {
        self.volumes.iter().zip(0..)
    }

    pub fn read(&self, access: Access, bytes: usize) -> Result<Vec<u8>> {
        let offset = access.offset().context("no such sector")?;
        self.volume(access.volume)?.read(access.partition, offset, bytes)
    }

    pub fn write(&mut self, access: Access, sector: &[u8]) -> Result<()> {
        let offset = access.offset().context("no such sector")?;
        self.volume(access.volume)?.write(access.partition, offset, sector)?;
        self.written.push(access);
        Ok(())
    }

    pub fn answer(&mut self, event: impl Into<Event>, user: u8, bytes: &[u8]) -> Order {
        if event.into() == Event::NEXT_BLOCK {
            return self.kilobytes.pop_front().map_or(Order::plain(OrderKind::REFUSE), Order::with);
        }
        let command = bytes.first().copied().unwrap_or_default();
        log::debug!(
            "User {user}, {}: bytes {}",
            command_name(command),
            excerpt(without_password(bytes))
        );
        self.carry_out(user, bytes).unwrap_or_else(|error| {
            self.notices.push(Notice::Refused { user, command, reason: format!("{error:#}") });
            Order::plain(OrderKind::REFUSE)
        })
    }

    fn carry_out(&mut self, user: u8, bytes: &[u8]) -> Result<Order> {
        let access = || bytes.first_chunk().map(Access::parse).context("it is cut short");
        Ok(match bytes.first().copied().map(Command) {
            Some(Command::READ_128) => Order::with(self.read(access()?, 128)?),
            Some(Command::READ_1024) => Order::with(self.read(access()?, 1024)?),
            Some(Command::WRITE | Command::SPOOL) if bytes.len() == 8 + 128 => {
                self.write(access()?, &bytes[8..]).map(|()| Order::plain(OrderKind::ACCEPT))?
            }
            Some(Command::ASSIGN) => {
                let Assign { name, password, .. } =
                    Assign::read_from_bytes(bytes).ok().context("it has the wrong length")?;
                Order::with(
                    self.assign(Name::at(&name), Password::at(&password))?.as_bytes().into(),
                )
            }
            Some(Command::LOGIN) => {
                let request = Request::parse(bytes).context("it is cut short")?;
                let code = self.phase_2(&request).with_context(|| request.name.to_string())?;
                self.notices.push(Notice::LoggedIn {
                    user,
                    name: request.name,
                    honour: code[HONOUR_AT],
                });
                self.kilobytes = code.chunks(1024).map(Vec::from).collect();
                Order::plain(OrderKind::ACCEPT)
            }
            Some(Command::INTERCEPT) => {
                let reply = self.intercept.as_mut().context("nothing intercepts it")?(user, bytes)?;
                ensure!(reply.len() <= 1024, "the reply is over 1024 bytes");
                Order::with(reply)
            }
            _ => bail!("unknown command"),
        })
    }

    /// A password of zeros opens any partition, as it did on the original.
    fn assign(&self, name: Name, password: Password) -> Result<AssignReply> {
        for (volume, number) in self.volumes() {
            for partition in volume.partitions()? {
                let entry = partition.entry;
                if entry.name == name && (password == entry.password || password.0 == [0; 6]) {
                    let (size, control) = (entry.size, entry.control);
                    return Ok(AssignReply {
                        size,
                        partition: partition.number,
                        control,
                        volume: number,
                    });
                }
            }
        }
        Ok(AssignReply::NOT_FOUND)
    }
}

/// A log is for other people's eyes. In a login and an assignment, a password follows the name.
fn without_password(request: &[u8]) -> &[u8] {
    match request.first().copied().map(Command) {
        Some(Command::LOGIN | Command::ASSIGN) => {
            &request[..request.len().min(std::mem::offset_of!(Assign, password))]
        }
        _ => request,
    }
}

/// A write to a partition's sector, counted from 0.
pub(super) fn sector_at(volume: u8, partition: u8, number: u32) -> Access {
    Access { command: Command::WRITE.into(), volume, partition, ..Access::default() }.at(number)
}
