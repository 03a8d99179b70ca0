//! What can be wrong on an Enterprise's cable.

pub const UNANSWERED: (&str, &str) = (
    "blocks that were not acknowledged",
    "normal while a machine is not reading; otherwise check the machine numbers, --baud and --speed",
);
