//! A station's answer to its poll. Each reply is sent first, and the tables are updated after.

use super::memory::{COMMAND, HD_STATUS, NET_INFO, REPLY, TIME, WHO, entry};
use super::{Master, Wait, locks, modes, spool};
use crate::hinet::link::Trouble;
use crate::hinet::node::Node;
use crate::hinet::records::{ENTRY_BYTES, ModeVerb, Short, Time, Transfer, WhoEntry, WriteMode};
use crate::hinet::{Access, Command, Message, Mode, SECTOR_BYTES, USERS, user};
use retrolan_placement::placed;

const LONGEST_INTERCEPT_BYTES: u16 = 15;

impl Master {
    /// A command that is unknown, or of the wrong length, gets no reply.
    #[placed(hinet_commands)]
    pub(super) fn run_command(&mut self, node: &mut impl Node, bytes: u16) {
        let (command, user) = (Command(node.load(COMMAND)), self.user);

        let is_addressed = bytes != Access::BYTES
            || (node.load(COMMAND + at!(Transfer, destination)) == user::MASTER
                && node.load(COMMAND + at!(Transfer, source)) == user);
        if command == Command::INTERCEPT && bytes <= LONGEST_INTERCEPT_BYTES {
            self.ask_host(bytes);
        } else if command.length() != Some(bytes) || !is_addressed {
            if command.0 != Message::POLL_ACK.0 || bytes != 1 {
                let is_long = command.length().is_some_and(|length| bytes > length);
                self.note(node, if is_long { Trouble::OVR } else { Trouble::SYNC });
            }
            return;
        }
        match command {
            Command::READ_128 | Command::READ_1024 | Command::ASSIGN => self.ask_host(bytes),
            Command::WRITE | Command::SPOOL => {
                let is_allowed = if command == Command::WRITE {
                    modes::allows(node, user)
                } else {
                    spool::block_of_write(node, self.area, user).is_some()
                };
                self.is_denied = !is_allowed;
                let takes_sector = is_allowed || self.settings.denies_late;
                node.send_code(
                    user,
                    if takes_sector { Message::MESSAGE_ACK } else { Message::DENIED },
                );
                if takes_sector {
                    node.listen(user::MASTER, COMMAND + u32::from(Access::BYTES), SECTOR_BYTES);
                    self.wait = if is_allowed { Wait::Sector } else { Wait::DeniedSector };
                }
            }
            Command::LOCK | Command::UNLOCK => {
                let status = locks::change(node, user, command == Command::LOCK);
                node.send(user, status.0, 0, 0);
            }
            Command::WHO => {
                node.send(user, USERS, WHO, ENTRY_BYTES * u16::from(USERS));
                self.wait = Wait::SpoolTable;
            }
            Command::NET_INFO => self.reply_with(node, NET_INFO, 128),
            Command::DATE_TIME => {
                let first =
                    if self.settings.marks_date { Message::TIME_ACK.0 } else { node.load(TIME) };
                node.send(user, first, TIME + at!(Time, clock), 6);
            }
            Command::HD_STATUS if self.settings.splits_status => {
                node.send(user, Message::STATUS_ACK.0, HD_STATUS, 8);
                self.wait = Wait::StatusRest;
            }
            Command::HD_STATUS => {
                node.send_block(user, HD_STATUS, 136);
                self.expect_code(node, Wait::StatusAck);
            }
            Command::HOG => {
                node.send_code(user, Message::HOG_ACK);
                self.expect_code(node, Wait::HogEnd);
            }
            Command::START_SPOOL => {
                let number = spool::offer(node, self.area, user);
                node.send(user, Message::SPOOL_STARTED.0, REPLY, spool::REPLY_BYTES);
                self.opens_block = number;
            }
            Command::END_SPOOL => node.send_code(user, self.settings.end_spool_reply),
            Command::WRITE_MODE => {
                let status = modes::change(node, user);
                node.send(user, status.0, REPLY, 8);
                self.mode_is_legal = status != Mode::ILLEGAL;
            }
            Command::LOGOUT => {
                let is_own = node.load(COMMAND + at!(Short, argument)) == user;
                node.send_code(user, if is_own { Message::POLL_ACK } else { Message::DATA_ACK });
            }
            _ => {}
        }
        self.must_finish_command = true;
    }

    /// The rest of the command at `COMMAND`, while its reply is on its way.
    #[inline(never)]
    pub(super) fn finish_command(&mut self, node: &mut impl Node) {
        let (command, user) = (Command(node.load(COMMAND)), self.user);
        let verb = ModeVerb(node.load(COMMAND + at!(WriteMode, verb)));
        node.copy(entry(WHO, user) + at!(WhoEntry, last_at), TIME + at!(Time, clock), 3);
        node.store(entry(WHO, user) + at!(WhoEntry, last_command), command.0);
        match command {
            Command::READ_128 | Command::READ_1024 => return,
            Command::WRITE | Command::SPOOL if self.is_denied => self.note(node, Trouble::DENIED),
            Command::LOCK => locks::fill_in(node, user),
            Command::CLEAR_LOCKS => locks::clear(node, Some(user)),
            Command::LOGOUT if node.load(COMMAND + at!(Short, argument)) == user => {
                self.log_out(node, Trouble::LOGGED_OUT)
            }
            Command::START_SPOOL => {
                self.opens_block.into_iter().for_each(|number| spool::open(node, number, user));
            }
            Command::END_SPOOL => {
                spool::close(node, user, true);
                self.note_changed_tables();
            }
            Command::WRITE_MODE if self.mode_is_legal && verb == ModeVerb::CLEAR => {
                let owner = node.load(COMMAND + at!(WriteMode, value));
                modes::release_all(node, owner);
            }
            Command::WRITE_MODE if verb == ModeVerb::FORCE => {
                self.note_changed_tables();
            }
            _ => {}
        }
        self.schedule.note_other_command();
    }

    pub(super) fn note_read(&mut self, node: &mut impl Node) {
        let track = node.load_word(COMMAND + at!(Transfer, place.track));
        let first =
            (track << 7).wrapping_add(node.load(COMMAND + at!(Transfer, place.sector)).into());
        let sectors = if Command(node.load(COMMAND)) == Command::READ_1024 { 8 } else { 1 };
        self.schedule.note_read(node, self.user, first, sectors);
    }
}
