// Stand-ins for the two iCE40 primitives that the gateware instantiates.

// The simulator drives the pad at the PLL's output frequency.
module SB_PLL40_PAD #(
    parameter FEEDBACK_PATH = "", FILTER_RANGE = 0, DIVR = 0, DIVF = 0, DIVQ = 0
) (input PACKAGEPIN, RESETB, BYPASS, output PLLOUTGLOBAL, LOCK);
    assign PLLOUTGLOBAL = PACKAGEPIN;
    assign LOCK = 1'b1;
endmodule

// Only as a double-data-rate output.
module SB_IO #(parameter PIN_TYPE = 0) (output PACKAGE_PIN, input OUTPUT_CLK, D_OUT_0, D_OUT_1);
    reg while_high = 1'b0, while_low = 1'b0;
    always @(posedge OUTPUT_CLK) while_high <= D_OUT_0;
    always @(negedge OUTPUT_CLK) while_low <= D_OUT_1;
    assign PACKAGE_PIN = OUTPUT_CLK ? while_high : while_low;
endmodule
