// Heatpump runs an on/off heat pump in closed loop for a day, and plans anew every half hour.
package main

//go:generate go tool ocpc gen --purego house.ocp

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/ocpc/ocpc/runtime"
)

const period = 0.5 // hours

// record is one period as it happened.
type record struct {
	on   int
	room float64
}

func main() {
	day, err := run(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	for i, r := range day {
		if i == 0 || r.on != day[i-1].on {
			fmt.Printf("%4.1f h  %-3s at %.1f °C\n", period*float64(i), [...]string{"off", "on"}[r.on], r.room)
		}
	}
}

func run(ctx context.Context) (day []record, err error) {
	solver, err := NewHouse(runtime.Options{MaxNodes: 200})
	if err != nil {
		return nil, err
	}
	applied, age := HouseControl{On: 0}, math.Inf(1)
	for range int(24 / period) {
		if err := solver.SetInForce(applied, HouseAges{On: age}); err != nil {
			return nil, err
		}
		result, err := solver.Solve(ctx)
		if err != nil {
			return nil, err
		} else if !result.Status.Solved() {
			return nil, fmt.Errorf("%s: %s", result.Status, result.Message)
		}
		if solver.Control(0) != applied {
			applied, age = solver.Control(0), 0
		}
		day, age = append(day, record{applied.On, solver.Data.Now}), age+period
		solver.Data.Now = warm(solver.Data.Now, solver.Data.Outside[0], applied.On)
		if err := solver.Advance(period); err != nil {
			return nil, err
		}
	}
	return day, nil
}

// warm is the real house, which loses heat a tenth faster than the model does.
func warm(room, outside float64, on int) float64 {
	const lag = 18
	settled := outside + lag*1.8*float64(on)
	return settled + (room-settled)*math.Exp(-period/lag)
}
