// Command rowopsgen writes the AVX2 assembly of runtime/internal/rowops into the
// current folder. It is kept apart because the runtime imports only the standard library.
package main

import (
	"log"
	"os"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/pass"
	"github.com/mmcloughlin/avo/printer"
	"github.com/mmcloughlin/avo/reg"
)

// Sizes in bytes, except for lanes.
const (
	lanes      = 4
	floatSize  = 8
	vectorSize = lanes * floatSize
)

func main() {
	text, err := generate()
	if err == nil {
		err = os.WriteFile("avx2_amd64.s", text, 0o644)
	}
	if err != nil {
		log.Fatal(err)
	}
}

func generate() ([]byte, error) {
	a := assembler{build.NewContext()}
	a.ConstraintExpr("!purego")
	a.multiply()
	a.multiplyVector()
	a.transpose()
	a.mirror()
	file, err := a.Result()
	if err != nil {
		return nil, err
	}
	if err := pass.Compile.Execute(file); err != nil {
		return nil, err
	}
	return printer.NewGoAsm(printer.Config{Name: "rowopsgen"}).Print(file)
}

type assembler struct{ *build.Context }

func (a assembler) begin(name, signature string) {
	a.Function(name)
	a.Attributes(attr.NOSPLIT)
	a.SignatureExpr(signature)
}

func (a assembler) finish() {
	a.VZEROUPPER()
	a.RET()
}

// pointer, length and integer load a parameter into a register.
func (a assembler) pointer(name string) reg.Register { return a.Load(a.Param(name).Base(), a.GP64()) }
func (a assembler) length(name string) reg.Register  { return a.Load(a.Param(name).Len(), a.GP64()) }
func (a assembler) integer(name string) reg.Register { return a.Load(a.Param(name), a.GP64()) }

// field loads a uint32.
func (a assembler) field(base reg.Register, offset int) reg.GPVirtual {
	r := a.GP64()
	a.MOVL(operand.Mem{Base: base, Disp: offset}, r.As32())
	return r
}

func (a assembler) address(m operand.Mem) reg.GPVirtual {
	r := a.GP64()
	a.LEAQ(m, r)
	return r
}

// element addresses an array of floats or of terms, which are as long.
func element(base, index reg.Register) operand.Mem {
	return operand.Mem{Base: base, Index: index, Scale: floatSize}
}
