package riccati

import "github.com/ocpc/ocpc/runtime/kernel"

func (r *recursion) factor(f *kernel.Frame, nodes int) bool {
	for k := nodes - 1; k >= 0; k-- {
		m, following := f.Factor[k*r.size:][:r.size], f.Factor[(k+1)*r.size:]
		jacobian, weight := f.Jacobian[k*len(r.Jacobian):][:len(r.Jacobian)], f.Weight[k*r.Width():][:r.Width()]
		r.Multiply(&r.pullBack, r.pulled, jacobian, following)
		r.Transpose(r.pushed, r.pulled, r.stride, r.paddedNext)
		r.weighRows(jacobian, weight[r.Variables():])
		r.Multiply(&r.congruence, m, jacobian, r.pushed)
		r.addCurvature(m, f.Hessian[k*len(r.Hessian):], weight[:r.Variables()])
		if !r.eliminateInputs(m) {
			return false
		}
		r.Mirror(m, r.stride)
	}
	return true
}

func (r *recursion) weighRows(jacobian, weight []float64) {
	first := len(jacobian) - len(r.rowsAt)
	for i, at := range r.rowsAt {
		r.pushed[at] = weight[int(r.Jacobian[first+i].Row)-r.Next] * jacobian[first+i]
	}
}

func (r *recursion) addCurvature(m, hessian, weight []float64) {
	hessian = hessian[:len(r.hessianAt)]
	for i, at := range r.hessianAt {
		m[at] += hessian[i]
	}
	diagonal := r.stride + 1
	for j, w := range weight {
		m[j*diagonal] += w
	}
}

// eliminateInputs works on the lower triangle alone, so that P stays exactly symmetric.
func (r *recursion) eliminateInputs(m []float64) bool {
	for input := r.Inputs - 1; input >= 0; input-- {
		r.Multiply(&r.reduceInput[input], m, r.gains, m)
		j := r.States + input
		row := m[j*r.stride:][:j+1]
		if !(row[j] > 0) {
			return false
		}
		inverse, gain := 1/row[j], r.gains[input*r.stride:][:j]
		for i, x := range row[:j] {
			gain[i] = -inverse * x
		}
		row[j] = inverse
	}
	r.Multiply(&r.reduceStates, m, r.gains, m)
	return true
}

// backward leaves in Feed the slope of the cost-to-go, and each input's step
// for the case that the state and the earlier inputs stay.
func (r *recursion) backward(f *kernel.Frame, nodes int) {
	n, width := r.Variables(), r.Width()
	for k := nodes - 1; k >= 0; k-- {
		m, rhs, feed := f.Factor[k*r.size:], f.RHS[k*width:][:width], f.Feed[k*width:]
		copy(r.pull, feed[width:][:r.Next])
		r.Multiply(&r.timesDefect, r.pull, f.Defect[k*r.Next:], m[r.size:])
		copy(r.pull[r.paddedNext:], rhs[n:])
		r.MultiplyVector(&r.byColumn, r.slope, rhs, f.Jacobian[k*len(r.Jacobian):], r.pull)

		inputs := r.slope[r.States:n]
		for input := r.Inputs - 1; input >= 0; input-- {
			row := m[(r.States+input)*r.stride+r.States:][:input+1]
			move := -inputs[input] * row[input]
			feed[r.States+input] = move
			for i, x := range row[:input] {
				inputs[i] += move * x
			}
		}
		r.Multiply(&r.timesFeed, r.slope, feed, m)
		copy(feed, r.slope[:r.States])
	}
}

func (r *recursion) forward(f *kernel.Frame, nodes int) {
	n, width := r.Variables(), r.Width()
	for k := range nodes {
		m, step, feed := f.Factor[k*r.size:], f.Step[k*width:], f.Feed[k*width:][:n]
		r.Multiply(&r.timesState, r.slope, step, m)
		costate, slope := f.CostateStep[k*r.States:][:r.States], r.slope[:n]
		for i := range costate {
			costate[i] = feed[i] + slope[i]
		}
		inputs := step[r.States:n]
		for input := range inputs {
			j := r.States + input
			row, sum := m[j*r.stride+r.States:][:input+1], slope[j]
			for i, x := range row[:input] {
				sum += x * inputs[i]
			}
			inputs[input] = feed[j] - sum*row[input]
		}
		clear(step[n:width])
		copy(step[width:], f.Defect[k*r.Next:][:r.Next])
		r.MultiplyVector(&r.byRow, step[n:], step[n:], f.Jacobian[k*len(r.Jacobian):], step[:n])
	}
}
