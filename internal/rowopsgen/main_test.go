package main

import (
	"bytes"
	"os"
	"testing"
)

func TestAssemblyIsUpToDate(t *testing.T) {
	want, err := generate()
	if err != nil {
		t.Fatal(err)
	}
	got, err := os.ReadFile("../../runtime/internal/rowops/avx2_amd64.s")
	if err != nil {
		t.Fatal(err)
	}
	if !bytes.Equal(bytes.ReplaceAll(got, []byte("\r\n"), []byte("\n")), want) {
		t.Error("run go generate in runtime/internal/rowops")
	}
}
