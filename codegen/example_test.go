package codegen_test

import (
	"fmt"
	"log"
	"regexp"

	"github.com/ocpc/ocpc/codegen"
	"github.com/ocpc/ocpc/dsl"
	"github.com/ocpc/ocpc/symbolic"
)

// These are the three steps of "ocpc gen".
func ExampleGenerate() {
	problem, _, err := dsl.Parse("water_tank.ocp", []byte(`
		time t in [0, 8] steps 16
		state level
		control pump
		data goal = 5
		level' = pump
		level(0) = 1
		level(8) = goal
		minimize integral(pump^2)`))
	if err != nil {
		log.Fatal(err)
	}
	model, err := symbolic.Derive(problem)
	if err != nil {
		log.Fatal(err)
	}
	files, err := codegen.Generate(model, codegen.Options{Package: "plant"})
	if err != nil {
		log.Fatal(err)
	}
	for _, file := range files {
		fmt.Println(problem.Name + "_ocp" + file.Suffix)
	}
	for _, declaration := range regexp.MustCompile(`(?m)^(type |func New)\w+`).FindAll(files[0].Content, -1) {
		fmt.Printf("%s\n", declaration)
	}
	// Output:
	// water_tank_ocp.go
	// water_tank_ocp_amd64.go
	// water_tank_ocp_amd64.s
	// type WaterTank
	// type WaterTankData
	// type WaterTankState
	// type WaterTankControl
	// type WaterTankGain
	// func NewWaterTank
	// type ocpWaterTankVectors
}
