// Battery plans a day for a home battery against an hourly tariff in a CSV file.
//
//	go run . [tariff.csv]
package main

//go:generate go tool ocpc gen battery.ocp

import (
	"bytes"
	"context"
	"encoding/csv"
	"flag"
	"fmt"
	"log"
	"os"
	"strconv"

	"github.com/ocpc/ocpc/runtime"
)

const stepsPerHour = 4

func main() {
	flag.Parse()
	path := "tariff.csv"
	if flag.NArg() > 0 {
		path = flag.Arg(0)
	}
	if err := plan(path); err != nil {
		log.Fatal(err)
	}
}

func plan(path string) error {
	solver, err := NewBattery(runtime.Options{})
	if err != nil {
		return err
	}
	if solver.Data.Price, err = readTariff(path); err != nil {
		return err
	}
	result, err := solver.Solve(context.Background())
	if err != nil {
		return err
	}
	if !result.Status.Solved() {
		return fmt.Errorf("%s: %s", result.Status, result.Message)
	}
	slopes, err := solver.Sensitivity()
	if err != nil {
		return err
	}
	fmt.Printf("the day costs %.4f\n", result.Objective)
	fmt.Printf("one more kWh of capacity saves %.3f\n", -slopes.Capacity)
	fmt.Printf("the battery holds %.1f kWh at midnight\n", solver.State(solver.Steps()).Charge)
	return nil
}

// readTariff returns a price for each step, from a header and a row for each hour.
func readTariff(path string) ([]float64, error) {
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	reader := csv.NewReader(bytes.NewReader(content))
	reader.FieldsPerRecord = 2
	rows, err := reader.ReadAll()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	var prices []float64
	for i := 1; i < len(rows); i++ {
		price, err := strconv.ParseFloat(rows[i][1], 64)
		if err != nil {
			return nil, fmt.Errorf("%s, row %d: %w", path, i+1, err)
		}
		for range stepsPerHour {
			prices = append(prices, price)
		}
	}
	return prices, nil
}
