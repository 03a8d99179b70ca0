// Whatever the puts, takes and clears: numbered entries come out in order, each once, and without delay.
module queue (
    input clock, clear, put, take,
    output is_broken
);
  reg [3:0] puts = 0, takes = 0;
  wire [3:0] oldest, level = puts - takes;
  wire has_room, has_entry;
  top fifo (
      .clock(clock), .clear(clear), .put(put), .newest(puts), .has_room(has_room), .take(take),
      .oldest(oldest), .has_entry(has_entry)
  );

  reg is_due = 0;
  always @(posedge clock) begin
    puts <= clear ? 0 : puts + {3'd0, put && has_room};
    takes <= clear ? 0 : takes + {3'd0, take && has_entry};
    is_due <= !clear && level > {3'd0, take && has_entry};
  end
  assign is_broken = has_room != (level < 7) || has_entry != is_due || (has_entry && oldest != takes);
endmodule
