package symbolic

import (
	"maps"
	"slices"
)

// guesses lists the guess of each scalar, and whether it has one.
func guesses(list []Variable) (values []Expr, given []bool) {
	for _, v := range list {
		for element := range v.Symbols {
			value, found := v.Guesses[element]
			values, given = append(values, value), append(given, found)
		}
	}
	return values, given
}

// horizonSlopes returns the constant slope of the horizon's length in each
// scalar param, or 0 where it has none.
func (r *reduction) horizonSlopes() []float64 {
	_, params := scalars(r.Params)
	slopes := make([]float64, len(params))
	for i, slope := range r.g.Gradient(r.length(), params) {
		slopes[i], _ = r.g.Value(slope)
	}
	return slopes
}

// paramGuesses returns each scalar param's starting value, in terms of data alone.
// A free horizon without a guess starts with length 1.
func (r *reduction) paramGuesses() []Expr {
	g := r.g
	_, params := scalars(r.Params)
	values, given := guesses(r.Params)
	slopes, inLength, stretched := r.horizonSlopes(), g.Cone(r.length()), false
	for i, param := range slices.Backward(params) {
		switch {
		case given[i] || !contains(inLength, param):
		case slopes[i] == 0:
			values[i] = One
		case !stretched:
			rest := g.Substitute(map[Expr]Expr{param: Zero}, r.length())[0]
			values[i], stretched = g.Div(g.Sub(One, rest), g.Const(slopes[i])), true
		}
	}
	// Any other free boundary starts evenly between its neighbours.
	for times, j := r.boundaries(), 1; j < len(times)-1; j++ {
		if i := slices.Index(params, times[j]); i >= 0 && !given[i] {
			next := j + 1
			for next < len(times)-1 && slices.Contains(params, times[next]) && !given[slices.Index(params, times[next])] {
				next++
			}
			values[i] = g.Add(times[j-1], g.scale(1/float64(next-j+1), g.Sub(times[next], times[j-1])))
		}
	}
	for round := 0; slices.ContainsFunc(values, g.unknown); round++ {
		current := map[Expr]Expr{}
		for i, param := range params {
			current[param] = values[i]
			if round > longestGuessChain && g.unknown(values[i]) {
				current[param] = One // the horizon's default and a guess refer to each other
			}
		}
		values = g.Substitute(current, values...)
	}
	return values
}

// guessedParams binds the data, and the params to their guesses.
func (f *form) guessedParams() map[Expr]Expr {
	binding := maps.Clone(f.inputBinding)
	_, params := scalars(f.Params)
	for i, value := range f.g.Substitute(f.inputBinding, f.paramGuesses()...) {
		binding[params[i]] = value
	}
	return binding
}

// longestGuessChain bounds the rounds of substitution, each of which doubles the chain of guesses resolved.
const longestGuessChain = 10

// addGuess adds the kernel that writes the guessed states, and all the inputs.
func (a *stageAssembler) addGuess() {
	g := a.g
	_, params := scalars(a.Params)
	states, statesGiven := guesses(a.States)
	binding := maps.Clone(a.inputBinding)
	var values []Expr
	var given []bool
	if a.id == StageStart {
		binding = a.guessedParams()
		binding[a.Horizon.Phase] = Zero
		values = slices.Clone(params)
		_, given = guesses(a.Params)
		for _, i := range a.free {
			values, given = append(values, states[i]), append(given, statesGiven[i])
		}
	} else {
		for i, param := range params {
			binding[param] = g.Load(Slot{ArrayOut, i})
		}
		hidden := a.s.states - len(states)
		values, given = slices.Concat(states, make([]Expr, hidden)), slices.Concat(statesGiven, make([]bool, hidden))
		if a.id == StagePath {
			controls, controlsGiven := guesses(slices.Concat(a.Controls, a.Algebraics))
			values, given = append(values, controls...), append(given, controlsGiven...)
		}
	}
	binding[a.Horizon.Time] = g.Substitute(binding, a.timeAt(Zero))[0]
	a.described.Guessed = given
	list := stores(ArrayPoint, 0, g.Substitute(binding, values...), a.s.names...)
	a.add(RoleGuess, AnyOrder, slices.DeleteFunc(list, func(s Store) bool {
		return s.Slot.Index < a.s.states && !given[s.Slot.Index]
	}))
}
