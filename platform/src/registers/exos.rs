//! EXOS's own registers.

use super::description::*;

registers! {
    /// Begins to set one of the times that the line keeps.
    EXOS_SPAN_HIGH: Writable<14> = 61, exos_span_high {
        /// Bits 25 to 16 of its clocks.
        UPPER_BITS: 9 - 0,
        /// An `exos::Span`.
        SPAN: 13 - 10,
    };
    /// Stores that span, with these lower bits.
    EXOS_SPAN_LOW: Writable<16> = 62;
    /// Counts the transitions of DATA in other machines' blocks, or of both serial inputs.
    EXOS_TRANSITIONS: Readable<32> = 63;
    /// Takes the oldest character or an `exos::taken` code, or reads `EMPTY`.
    EXOS_TAKE: Readable<12> = 116;
    /// Says whether to acknowledge the next character.
    EXOS_ACKNOWLEDGE: Writable<9> = 117, exos_acknowledge {
        /// What it must be.
        BYTE: 7 - 0,
        /// Without this, none is acknowledged.
        IS_EXPECTED: 8 - 8,
    };
    /// Queues a character.
    EXOS_PUT: Writable<11> = 118, exos_put {
        /// The byte.
        BYTE: 7 - 0,
        /// A pause follows it.
        THEN_PAUSE: 8 - 8,
        /// An acknowledgement must follow it.
        THEN_AWAIT_ACK: 9 - 9,
        /// The bus is let go after it.
        THEN_RELEASE: 10 - 10,
    };
    /// Whether `EXOS_PUT` has room.
    EXOS_HAS_ROOM: Readable<1> = 119;
    /// Asks for the bus.
    EXOS_CONTEND: Writable<14> = 120, exos_contend {
        /// The length of the random wait.
        RANDOM_STEPS: 5 - 0,
        /// The length of the priority wait.
        PRIORITY_STEPS: 13 - 8,
    };
    /// Lets go of the bus, and empties the queue.
    EXOS_WITHDRAW: Writable<0> = 121;
    /// An `exos::attempt`.
    EXOS_ATTEMPT: Readable<3> = 122;
    /// Adds a byte to the CRC.
    EXOS_CRC_PUT: Writable<9> = 123, exos_crc_put {
        /// The byte.
        BYTE: 7 - 0,
        /// Starts afresh instead.
        CLEARS: 8 - 8,
    };
    /// The CRC of the bytes put so far.
    EXOS_CRC: Readable<17> = 124, exos_crc {
        /// The CRC.
        VALUE: 15 - 0,
        /// A byte is being shifted in, so the value is not ready.
        IS_BUSY: 16 - 16,
    };
    /// Chooses between the serial port and the network.
    EXOS_SERIAL: Writable<5> = 125, exos_serial {
        /// The serial port's word format.
        FORMAT: 3 - 0,
        /// The serial port has the line.
        IS_OPEN: 4 - 4,
    };
    /// Holds STATUS OUT low.
    EXOS_NOT_READY: Writable<1> = 126;
    /// Whether DATA IN is low.
    EXOS_DATA_IS_LOW: Readable<1> = 127;
    /// The clocks that nine bits took in another machine's last block; 0 before any.
    EXOS_NINE_BITS: Readable<24> = 128;
}
