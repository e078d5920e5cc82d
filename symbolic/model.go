package symbolic

import (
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
	// Large is set if the programs are too long to write out. The runtime then takes the integrator's steps.
	Large bool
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
	RoleRatesValues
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
		RoleRatesValues:    {"Rates", "Values"},
		RoleRatesLinearize: {"Rates", "Linearize"}, RoleRatesCurvature: {"Rates", "Curvature"}, RoleRatesSensitivity: {"Rates", "Sensitivity"},
	}
	return slices.Concat(stages[k.Stage], roles[k.Role])
}
