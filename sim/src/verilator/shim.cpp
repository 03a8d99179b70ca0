#include "Vharness.h"

namespace {
struct Context : VerilatedContext {
    Context() { threads(1); }
};

struct Chip {
    Context context;
    Vharness model{&context};
};
}  // namespace

#pragma GCC visibility push(default)
extern "C" {
void* retrolan_create(uint32_t** pins) {
    Chip* chip = new Chip;
    // Each pin's address goes here.
    return chip;
}

void retrolan_evaluate(void* chip) { static_cast<Chip*>(chip)->model.eval_step(); }

void retrolan_destroy(void* handle) {
    Chip* chip = static_cast<Chip*>(handle);
    // A model's destructor uses the thread's context, which may be another chip's, and gone.
    Verilated::threadContextp(&chip->context);
    delete chip;
}
}
#pragma GCC visibility pop
