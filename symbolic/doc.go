// Package symbolic is the compiler's mathematics. It holds expressions in a
// [Graph] of shared nodes, describes a model as a [Problem], and turns that
// into the straight-line programs of a [Model] with [Derive]. It knows neither
// the syntax of models nor Go.
//
// Derive works in three steps:
//
//  1. It reduces the problem to the three stages of package kernel: it splits
//     the objective, chooses the state to carry, integrates the rates over one
//     step, and places each constraint.
//  2. It differentiates each stage's Hamiltonian, through the integrator.
//  3. It assembles the results into programs, and hoists out of them whatever
//     stays the same during a solve.
package symbolic
