package symbolic

import (
	"errors"
	"slices"

	"github.com/ocpc/ocpc/runtime/kernel"
)

// Model is a problem as the runtime takes it.
type Model struct {
	Graph   *Graph
	Problem *Problem
	// Layout has everything but the kernels themselves and the scratch that they need.
	Layout  kernel.Model
	Kernels []Kernel
	// Lets and WholeLets declare those of the Layout, in its order.
	Lets, WholeLets []Declaration
}

// Kernel is the program behind one of the functions of a [kernel.Model].
type Kernel struct {
	Stage StageID
	Role  Role
	*Program
}

// StageID names a stage of a [kernel.Model].
type StageID uint8

// The stages. StageNone stands for the model as a whole.
const (
	StageStart StageID = iota
	StagePath
	StageEnd
	StageNone
)

// Role names a function of a [kernel.Model], [kernel.Stage] or [kernel.Riccati].
type Role uint8

// The roles.
const (
	RoleSetup Role = iota
	RoleSpan
	RoleSeriesDefaults
	RoleSeriesSensitivity
	RolePrepare
	RoleValues
	RoleDerivatives
	RoleForward
	RoleBackward
	RoleGuess
	RoleSensitivity
	RoleWatch
	RoleRiccatiFactor
	RoleRiccatiBackward
	RoleRiccatiForward
	RoleBoundaryTimes
	RoleMarkTimes
	RoleRatesLinearize
	RoleRatesCurvature
	RoleRatesSensitivity
	RoleLagTimes
	RoleLets
)

// Field returns the names of the fields that lead from a [kernel.Model] to the kernel.
func (k Kernel) Field() []string {
	stages := [...][]string{StageStart: {"Start"}, StagePath: {"Path"}, StageEnd: {"End"}, StageNone: nil}
	roles := [...][]string{
		RoleSetup: {"Setup"}, RoleSpan: {"Span"}, RoleSeriesDefaults: {"SeriesDefaults"}, RoleSeriesSensitivity: {"SeriesSensitivity"},
		RolePrepare: {"Prepare"}, RoleValues: {"Values"}, RoleDerivatives: {"Derivatives"},
		RoleForward: {"Forward"}, RoleBackward: {"Backward"},
		RoleGuess: {"Guess"}, RoleSensitivity: {"Sensitivity"}, RoleWatch: {"Watch"}, RoleLets: {"Lets"},
		RoleRiccatiFactor: {"Riccati", "Factor"}, RoleRiccatiBackward: {"Riccati", "Backward"},
		RoleRiccatiForward: {"Riccati", "Forward"},
		RoleBoundaryTimes:  {"Grid", "BoundaryTimes"}, RoleMarkTimes: {"Grid", "MarkTimes"}, RoleLagTimes: {"LagTimes"},
		RoleRatesLinearize: {"Rates", "Linearize"}, RoleRatesCurvature: {"Rates", "Curvature"}, RoleRatesSensitivity: {"Rates", "Sensitivity"},
	}
	return slices.Concat(stages[k.Stage], roles[k.Role])
}

// largestGraph bounds the work and memory of a derivation.
const largestGraph = 1_200_000

var errTooLarge = errors.New("the model's derivatives are too large to compile (over 1,200,000 operations); " +
	"use fewer substeps and more steps, a cheaper integrator (option integrator = heun), or fewer coupled states")

// Derive reduces a problem to the runtime's three stages and derives their
// kernels. It fails only if they grow too large.
func Derive(p *Problem) (model *Model, err error) {
	p.Graph.budget = largestGraph
	defer func() {
		p.Graph.budget = 0
		if cause := recover(); cause == (overBudget{}) {
			model, err = nil, errTooLarge
		} else if cause != nil {
			panic(cause)
		}
	}()
	f := newForm(reduce(p.withFittedLets()))
	a := &assembler{form: f, shared: newShelf(ArrayShared), model: &Model{Graph: f.g, Problem: p, Layout: f.describeModel()}}
	a.assemble()
	return a.model, nil
}
