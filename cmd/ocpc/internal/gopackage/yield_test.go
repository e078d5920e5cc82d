package gopackage

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/ocpc/ocpc/codegen"
)

func TestLaterNamesGiveWayToTheProgramsOwn(t *testing.T) {
	const (
		own       = "package p\ntype CartLets int\nfunc (*Cart) Step() {}\nfunc (*Cart) Step_() {}\n"
		generated = "package p\ntype CartLets struct{}\nfunc (s *Cart) Step() { s.engine.Step() }\nfunc (*Cart) Lets() (lets CartLets)\n"
		want      = "package p\ntype CartLets_ struct{}\nfunc (s *Cart) Step__() { s.engine.Step() }\nfunc (*Cart) Lets() (lets CartLets_)\n"
	)
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "own.go"), []byte(own), 0o600); err != nil {
		t.Fatal(err)
	}
	p, err := Load(dir)
	if err == nil {
		err = p.Write("cart_ocp", []codegen.File{{Suffix: ".go", Content: []byte(generated)}})
	}
	if got, _ := os.ReadFile(filepath.Join(dir, "cart_ocp.go")); err != nil || string(got) != want {
		t.Errorf("got %s, %v", got, err)
	}
}
