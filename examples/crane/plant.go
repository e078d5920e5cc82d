package main

import "math"

// plant stands in for the real crane, and keeps the score.
type plant struct {
	// state is the trolley's position, the rope's length and its angle, each followed by its rate.
	state, goal     [6]float64
	cost, violation float64
}

func rates(x [6]float64, u [2]float64) [6]float64 {
	sin, cos := math.Sincos(x[4])
	return [6]float64{x[1], u[0], x[3], u[1], x[5], -(9.81*sin + cos*u[0] + 2*x[3]*x[5]) / x[2]}
}

// move applies the accelerations for a time, by the midpoint rule.
func (p *plant) move(u [2]float64, dt float64) {
	middle := p.state
	for i, rate := range rates(p.state, u) {
		middle[i] += dt / 2 * rate
	}
	for i, rate := range rates(middle, u) {
		p.state[i] += dt * rate
	}

	p.cost += dt * 0.05 * (u[0]*u[0] + u[1]*u[1])
	for i, weight := range [...]float64{1, 2, 2, 1, 1, 4} {
		p.cost += dt * weight * (middle[i] - p.goal[i]) * (middle[i] - p.goal[i])
	}
	x := &p.state
	sin, cos := math.Sincos(x[4])
	reach := x[0] + x[2]*sin
	p.violation = max(p.violation, x[2]*cos-0.2*reach*reach-1.25, math.Abs(x[5])-0.3, math.Abs(u[0])-2, math.Abs(u[1])-2)
}
