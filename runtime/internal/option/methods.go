package option

import (
	"math"

	"github.com/ocpc/ocpc/runtime"
)

func descent() []Option {
	return group("gradient, cg and lbfgs", []runtime.Method{runtime.LBFGS, runtime.CG, runtime.Gradient, runtime.Multiplier},
		positive("relative-change", "stop when an iteration changes the objective by less than this fraction (default never)",
			func(o *runtime.Options) *float64 { return &o.Descent.RelativeChange }),
		fraction("line-tol", "fraction of the slope left by a line search (default 0.9 for lbfgs, else 1e-3)",
			func(o *runtime.Options) *float64 { return &o.Descent.LineTol }),
		positive("restart", "overlap of successive gradients at which cg starts afresh",
			func(o *runtime.Options) *float64 { return &o.Descent.Restart }).withPreset("0.2"),
		count("memory", "steps that lbfgs remembers (default 100, and fewer on a large problem)", 1000,
			func(o *runtime.Options) *int { return &o.Descent.Memory }),
	)
}

func multiplier() []Option {
	return group("multiplier", []runtime.Method{runtime.Multiplier, runtime.LBFGS, runtime.CG, runtime.Gradient},
		choice("inner", "the inner solver", func(o *runtime.Options) *runtime.Method { return &o.Multiplier.Inner },
			runtime.LBFGS, runtime.CG, runtime.Gradient).withPreset("lbfgs").onlyFor(runtime.Multiplier),
		count("inner-iter", "most inner iterations in an outer one", math.MaxInt32,
			func(o *runtime.Options) *int { return &o.Multiplier.InnerIter }).withPreset("1000"),
		positive("penalty", "first penalty, for an objective and constraints of unit size",
			func(o *runtime.Options) *float64 { return &o.Multiplier.Penalty }).withPreset("100"),
		factor("growth", "factor on the penalty of a constraint that lags; 1 holds it fixed",
			func(o *runtime.Options) *float64 { return &o.Multiplier.Growth }).withPreset("10"),
		fraction("progress", "a constraint lags unless its residual falls to this fraction",
			func(o *runtime.Options) *float64 { return &o.Multiplier.Progress }).withPreset("0.1"),
		positive("max-penalty", "largest penalty",
			func(o *runtime.Options) *float64 { return &o.Multiplier.MaxPenalty }).withPreset("1e12"),
	)
}

func projection() []Option {
	return group("projection", []runtime.Method{runtime.Projection},
		choice("rule", "how to treat constraints (default contraction where the model allows it, else blend)",
			func(o *runtime.Options) *runtime.Rule { return &o.Projection.Rule },
			runtime.Contraction, runtime.Blend, runtime.Switching),
		count("pieces", "constant pieces of a control in the first subspace", MaxSteps,
			func(o *runtime.Options) *int { return &o.Projection.Pieces }).withPreset("1"),
		fraction("refine-at", "share of the gradient left in a subspace when the next takes over",
			func(o *runtime.Options) *float64 { return &o.Projection.Refine }).withPreset("0.5"),
		fraction("blend", "first share of the objective in the blend",
			func(o *runtime.Options) *float64 { return &o.Projection.Blend }).withPreset("0.1"),
		positive("first-step", "first step of switching, relative to the size of the unknowns",
			func(o *runtime.Options) *float64 { return &o.Projection.Step }).withPreset("0.3"),
		fraction("shrink", "factor on that share or step from round to round",
			func(o *runtime.Options) *float64 { return &o.Projection.Shrink }).withPreset("0.5"),
		count("patience", "steps without progress that end a round", math.MaxInt32,
			func(o *runtime.Options) *int { return &o.Projection.Patience }).withPreset("100"),
		fraction("gap", "estimated relative error of the objective at which blend and switching end",
			func(o *runtime.Options) *float64 { return &o.Projection.Gap }).withPreset("1e-3"),
	)
}

func pgsj() []Option {
	return group("pgsj", []runtime.Method{runtime.PGSJ},
		count("degree", "degree of each control's Bernstein polynomial", 100,
			func(o *runtime.Options) *int { return &o.PGSJ.Degree }).withPreset("5"),
		countFrom("max-evals", "budget of passes over the horizon, polishing apart", 10, 100_000_000,
			func(o *runtime.Options) *int { return &o.PGSJ.MaxEvals }).withPreset("4000"),
		toggle("polish", "hand the best points to a local method",
			func(o *runtime.Options) *bool { return &o.PGSJ.Polish }),
		count("polish-points", "distinct points to polish", 1000,
			func(o *runtime.Options) *int { return &o.PGSJ.PolishPoints }).withPreset("4"),
		factor("spread", "range of the coefficients as a multiple of their control's",
			func(o *runtime.Options) *float64 { return &o.PGSJ.Spread }).withPreset("2.25"),
		positive("violation-cost", "first θ, the cost of violation, as a multiple of the objective's size",
			func(o *runtime.Options) *float64 { return &o.PGSJ.ViolationCost }).withPreset("10"),
		countFrom("partitions", "N, the cells of each unknown's interval", 2, 1000,
			func(o *runtime.Options) *int { return &o.PGSJ.Partitions }).withPreset("7"),
		countFrom("samples", "S, the points drawn in an iteration (default a 500th of the budget, at least 8)", 2, 100_000,
			func(o *runtime.Options) *int { return &o.PGSJ.Samples }),
		fraction("increment", "ξ, the share of the worst cell's probability that passes to the best",
			func(o *runtime.Options) *float64 { return &o.PGSJ.Increment }).withPreset("0.5"),
		fraction("acceptance", "A, the probability that a cell of every unknown must reach before bisection",
			func(o *runtime.Options) *float64 { return &o.PGSJ.Acceptance }).withPreset("0.18"),
		count("bisections", "b, the bisections to exceed before scaling", 1000,
			func(o *runtime.Options) *int { return &o.PGSJ.Bisections }).withPreset("3"),
		fraction("scale", "σ, the factor on the box at each scaling (default paced by the budget)",
			func(o *runtime.Options) *float64 { return &o.PGSJ.Scale }),
		fraction("final-width", "share of the domain that a paced box has when the budget ends",
			func(o *runtime.Options) *float64 { return &o.PGSJ.FinalWidth }).withPreset("0.01"),
		fraction("complement", "P, the chance of drawing an unknown from outside its cells",
			func(o *runtime.Options) *float64 { return &o.PGSJ.Complement }).withPreset("0.01"),
	)
}
