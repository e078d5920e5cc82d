package main

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/ocpc/ocpc/cmd/ocpc/internal/toolchain"
	"github.com/ocpc/ocpc/codegen"
	"github.com/ocpc/ocpc/dsl"
	"github.com/ocpc/ocpc/runtime"
	"github.com/ocpc/ocpc/symbolic"
)

// probePackage is the program that times a model from within the runtime.
const probePackage = "./runtime/internal/probe"

// probe is that program with one model in it, and the least times that it has reported.
type probe struct {
	name, path string
	// scale multiplies the model's steps.
	scale int
	measurement
}

// measurement is what a probe prints.
type measurement struct {
	Status                    runtime.Status
	Objective                 float64
	Iterations                int
	SolveSeconds, PassSeconds float64
	Bytes                     float64
}

func generate(name string) ([]codegen.File, error) {
	source, err := os.ReadFile(casePath(name))
	if err != nil {
		return nil, err
	}
	problem, _, err := dsl.Parse(casePath(name), source)
	if err != nil {
		return nil, err
	}
	model, err := symbolic.Derive(problem)
	if err != nil {
		return nil, err
	}
	files, err := codegen.Generate(model, codegen.Options{Package: "main", Name: "Timed"})
	link := codegen.File{Suffix: "_link.go", Content: []byte("package main\n\nfunc init() { model = &ocpTimedModel }\n")}
	return append(files, link), err
}

// newProbe compiles a case with a build tag, which may be empty. An overlay
// shows Go the generated files within the probe's package.
func (b *benchmark) newProbe(name, tag string) (*probe, error) {
	files, err := generate(name)
	if err != nil {
		return nil, err
	}
	stem := filepath.Join(b.folder, path.Base(name))
	overlay, err := toolchain.WriteOverlay(stem, probePackage, files)
	if err != nil {
		return nil, err
	}
	p := &probe{name: name, path: strings.TrimSuffix(stem+"-"+tag, "-") + ".exe", scale: 1}
	_, err = output(exec.Command("go", "build", "-buildvcs=false", "-tags", tag, "-overlay", overlay, "-o", p.path, probePackage))
	return p, err
}

// measure runs the probes in turn, round after round, so that a slow spell of
// the machine does not fall on one of them alone.
func (b *benchmark) measure(probes []*probe) error {
	for round := range b.Rounds {
		for _, p := range probes {
			command := exec.Command(p.path, "-time", b.Time.String(), "-scale", strconv.Itoa(p.scale))
			command.Env = append(command.Environ(), "GOMAXPROCS=1")
			text, err := output(command)
			if err != nil {
				return err
			}
			earlier := p.measurement
			if err := json.Unmarshal(text, &p.measurement); err != nil {
				return err
			}
			if p.Status != runtime.Optimal {
				return fmt.Errorf("%s ended as %s at %d times its steps", p.name, p.Status, p.scale)
			}
			if round > 0 {
				p.SolveSeconds, p.PassSeconds = min(p.SolveSeconds, earlier.SolveSeconds), min(p.PassSeconds, earlier.PassSeconds)
			}
		}
	}
	return nil
}

func output(command *exec.Cmd) ([]byte, error) {
	var complaint strings.Builder
	command.Stderr = &complaint
	text, err := command.Output()
	if err != nil {
		return nil, fmt.Errorf("%s: %w\n%s", command, err, &complaint)
	}
	return text, nil
}
