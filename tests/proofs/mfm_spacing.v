// Whatever the bytes, marks and CRCs: pulses are 2, 3 or 4 cells apart, give or take precompensation.
module mfm_spacing (
    input clock, wants_high_density, is_mark, is_crc,
    input [7:0] data,
    output is_broken
);
  localparam [8:0] SHIFT = 4;
  reg is_on = 0, is_high_density = 0;
  wire pulse;
  top encoder (
      .clock(clock), .enable(is_on), .is_high_density(is_high_density), .precompensation(SHIFT[3:0]),
      .data(!is_mark ? data : data[0] ? 8'hA1 : 8'hC2), .is_mark(is_mark), .is_crc(is_crc && !is_mark),
      .take(), .pulse(pulse)
  );

  reg was_pulsing = 0, has_pulsed = 0;
  reg [8:0] clocks = 0;
  wire rises = pulse && !was_pulsing;
  always @(posedge clock) begin
    is_on <= 1;
    if (!is_on) is_high_density <= wants_high_density;
    was_pulsing <= pulse;
    if (rises) has_pulsed <= 1;
    clocks <= rises ? 1 : clocks + 1;
  end

  wire [8:0] two_cells = is_high_density ? 60 : 120;
  function is_near(input [8:0] nominal);
    is_near = clocks + 2 * SHIFT >= nominal && clocks <= nominal + 2 * SHIFT;
  endfunction
  wire is_legal = is_near(two_cells) || is_near(two_cells + two_cells / 2) || is_near(2 * two_cells);
  assign is_broken = has_pulsed && (rises ? !is_legal : clocks > 2 * two_cells + 2 * SHIFT);
endmodule
