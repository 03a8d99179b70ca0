// Whatever the bytes, ticks and aborts: within a frame's data and CRC, five ones are followed by a zero.
module stuffing (
    input clock, tick, start, gives_up, has_byte, is_last,
    input [7:0] data, leading_flags, trailing_flags,
    output is_broken
);
  wire take, is_aborting, next_bit;
  top framer (
      .clock(clock), .tick(tick), .has_bit(), .next_bit(next_bit), .source$start(start),
      .source$abort(gives_up), .source$leading_flags(leading_flags),
      .source$trailing_flags(trailing_flags), .source$has_byte(has_byte), .source$data(data),
      .source$is_last(is_last), .source$take(take), .source$is_busy(), .source$is_aborting(is_aborting)
  );

  // The bits that the framer has taken on and not yet sent.
  reg [5:0] owed = 0;
  reg [2:0] ones = 0;
  wire sends_data = tick && owed != 0 && !is_aborting;
  always @(posedge clock) begin
    if (tick) ones <= sends_data && next_bit ? ones + 1 : 0;
    owed <= owed - {5'd0, sends_data && ones != 5} + (!take ? 0 : is_last ? 24 : 8);
    if (is_aborting) owed <= 0;
  end
  assign is_broken = tick && !is_aborting && ones == 5 && next_bit;
endmodule
