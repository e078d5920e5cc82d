package runtime

// DescentOptions tune Gradient, CG and LBFGS, on their own or inside Multiplier.
type DescentOptions struct {
	// RelativeChange, if set, is Boček's δ: the solve ends as Feasible once an
	// iteration changes the objective by less than this fraction. It does not
	// apply inside Multiplier.
	RelativeChange float64
	// LineTol ends a line search when the slope has fallen to this fraction of
	// its first value. It defaults to 0.9 for LBFGS, and otherwise to 1e-3.
	LineTol float64
	// Restart makes CG start afresh when successive gradients overlap by more
	// than this fraction. It defaults to 0.2.
	Restart float64
	// Memory is how many steps LBFGS remembers. It defaults to 100, and to fewer on a large problem.
	Memory int
}

// MultiplierOptions tune the method of multipliers.
type MultiplierOptions struct {
	// Inner is Gradient, CG or the default, LBFGS.
	Inner Method
	// InnerIter limits the inner iterations of each outer one. It defaults to 1000.
	InnerIter int
	// Penalty is the first c, for an objective and constraints scaled to unit
	// size. It defaults to 100.
	Penalty float64
	// Growth multiplies the penalty of a constraint that lags. It defaults to
	// 10, and 1 holds the penalty fixed.
	Growth float64
	// Progress is the fraction to which a constraint's residual must fall in an
	// outer iteration if it is not to lag. It defaults to 0.1.
	Progress float64
	// MaxPenalty limits c. It defaults to 1e12.
	MaxPenalty float64
}

// Rule names the way in which Projection treats constraints.
type Rule string

// The rules, which are Müller's Theorems 1 to 3.
const (
	// Contraction projects onto the bounds and one integral bound on the controls.
	Contraction Rule = "contraction"
	// Blend descends on a mix of the objective and a penalty of bounded slope.
	Blend Rule = "blend"
	// Switching descends on the objective where the constraints hold, and otherwise on their violation.
	Switching Rule = "switching"
)

// ProjectionOptions tune projection-iteration.
type ProjectionOptions struct {
	// Rule defaults to Contraction where the model's constraints allow it, and otherwise to Blend.
	Rule Rule
	// Pieces is how many constant pieces a control has in the first subspace.
	// It defaults to 1. N or more starts on the full grid.
	Pieces int
	// Refine is the gradient within a subspace, as a fraction of the whole, at
	// which the next subspace takes over. It defaults to 0.5.
	Refine float64
	// Blend is the first ε of that rule. It defaults to 0.1.
	Blend float64
	// Step is the first step of Switching, as a fraction of the size of the
	// unknowns. It defaults to 0.3.
	Step float64
	// Shrink multiplies ε, or the step of Switching, from round to round. It defaults to 0.5.
	Shrink float64
	// Patience is how many steps without progress end a round. It defaults to 100.
	Patience int
	// Gap is the estimated relative error of the objective at which Blend and
	// Switching end. It defaults to 1e-3.
	Gap float64
}

// PGSJOptions tune the global search. The letters are those of its paper.
type PGSJOptions struct {
	// Degree is that of each control's Bernstein polynomial. It defaults to 5.
	Degree int
	// MaxEvals is the budget of passes over the horizon, polishing apart. It defaults to 4000.
	MaxEvals int
	// Polish hands the best points to a local method.
	Polish bool
	// PolishPoints is how many distinct points that takes. It defaults to 4.
	PolishPoints int
	// Spread is the range of the coefficients as a multiple of their control's. It defaults to 2.25.
	Spread float64
	// ViolationCost is the first θ, as a multiple of the size of the objective. It defaults to 10.
	ViolationCost float64
	// Partitions is N, the cells of each unknown's interval. It defaults to 7.
	Partitions int
	// Samples is S, the points drawn in an iteration, which the cores share.
	// It defaults to a 500th of MaxEvals, and at least 8.
	Samples int
	// Increment is ξ, the share of the worst cell's probability that passes to the best. It defaults to 0.5.
	Increment float64
	// Acceptance is A, the probability that a cell of every unknown must reach
	// before bisection. It defaults to 0.18.
	Acceptance float64
	// Bisections is b, which must be exceeded before scaling. It defaults to 3.
	Bisections int
	// Scale is σ, the factor on the box at each scaling. By default it
	// is such that the box reaches FinalWidth as the budget ends.
	Scale float64
	// FinalWidth is that share of the domain. It defaults to 0.01.
	FinalWidth float64
	// Complement is P, the chance of drawing an unknown from outside its cells. It defaults to 0.01.
	Complement float64
}
