// Package vector compiles a [symbolic.Program] to Go assembly for AVX2 and FMA.
//
// A program of independent nodes becomes a loop over groups of four, one node a
// lane. Records are transposed as they are loaded and stored. A last, short
// group overlaps the one before, which is harmless because a program never
// reads what it writes. A program that must visit its nodes in order becomes
// scalar code by the same passes, and keeps what passes from node to node in registers.
//
// # Passes
//
//  1. Lowering (lower.go, transpose.go) builds machine instructions without
//     registers. It fuses a product that has one user into its sum, unless the
//     last bit could pick a branch (fuse.go). It writes out the elementary
//     functions, so a kernel calls nothing.
//  2. Scheduling (package order) keeps few values alive, and then fills the
//     waits for slow results where registers allow.
//  3. Allocation (registers.go, emit.go) spills the value that is needed last
//     to the caller's scratch. Spills and constants are read in place where an instruction can.
//
// Each pass takes time about linear in the program's length. No one schedule
// suits all programs, so compile.go makes up to three and estimate.go picks one.
//
// # Results
//
// They differ from the portable kernels' by fused rounding and in the last bits
// of the elementary functions. Those are good to three ulp, and treat NaN,
// infinities, signed zeros and subnormal numbers as IEEE 754 asks. Only pow
// is worse, with exponents in the hundreds and more: 14 ulp at 2000. The
// polynomials are fitted to the power series when first needed (series.go). An
// angle beyond 2³⁰ makes the kernel give up; the caller then runs the portable
// one from the start.
//
// # Conventions
//
// A kernel is an ABI0 leaf without a frame, so Go's wrapper restores X15. It
// leaves BP, R14 and R15 alone and names one global symbol, which suits
// dynamic linking. It checks no bounds: the caller must, from [Kernel]. It takes
// pointers, not the runtime's Frame, whose layout may change under a generated
// file. Like all assembly it cannot be preempted, so a garbage collection
// waits for the end of a pass over the horizon.
//
// There is no AVX-512 code.
package vector
