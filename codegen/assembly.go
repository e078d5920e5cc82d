package codegen

import (
	"fmt"
	"hash/crc32"
	"strings"

	"github.com/ocpc/ocpc/codegen/internal/vector"
	"github.com/ocpc/ocpc/symbolic"
)

// assemblyFields names the field of the path stage that takes each kernel's assembly.
var assemblyFields = map[symbolic.Role]string{
	symbolic.RoleValues:          "WideValues",
	symbolic.RoleDerivatives:     "WideDerivatives",
	symbolic.RoleForward:         "FusedForward",
	symbolic.RoleBackward:        "FusedBackward",
	symbolic.RoleRiccatiFactor:   "Riccati.FusedFactor",
	symbolic.RoleRiccatiBackward: "Riccati.FusedBackward",
	symbolic.RoleRiccatiForward:  "Riccati.FusedForward",
}

// assemblyFiles returns the path stage's kernels as assembly, and the Go that puts
// them in the model if the processor can run them.
func (g *generator) assemblyFiles() []File {
	var attach, callers printer
	assembly, lanes := vector.NewFile(), 0
	for _, k := range g.model.Kernels {
		field, wanted := assemblyFields[k.Role]
		if !wanted || k.Stage != symbolic.StagePath {
			continue
		}
		name := g.kernelName(k)
		if compiled := assembly.Add(name+"AVX2", g.model.Graph, k.Program); compiled != nil {
			lanes, g.layout.Scratch = max(lanes, compiled.Nodes), max(g.layout.Scratch, compiled.Scratch)
			attach.line("path.%s = %sFast", field, name)
			writeCaller(&callers, name, compiled)
		}
	}
	if lanes == 0 {
		return nil
	}

	var source, text printer
	// The suffix _amd64 is not enough: Go ignores it after a dot, as in name.gen_amd64.s.
	top := g.heading() + "\n//go:build amd64 && gc && !purego\n"
	text.line("%s", top)
	text.Write(assembly.Bytes())
	g.checksum = fmt.Sprintf("%#08x", crc32.ChecksumIEEE(text.Bytes()))

	source.line("%s\npackage %s\n\nimport ocpkernel %q\n", top, g.Package, runtimePath+"/kernel")
	source.line("// If this does not compile, these kernels are left from another version of the model: run ocpc gen again.")
	source.line("const _ = uint32(%s-%s) + uint32(%[2]s-%[1]s)\n", g.checksumName(), g.checksum)
	source.line("func (%s) attach() {\nif !ocpkernel.HasAVX2() {\nreturn\n}", g.vectorsName())
	source.line("path := &%s.Path\npath.Lanes = %d\n%s}\n\n%s", g.modelName(), lanes, &attach, &callers)
	return []File{{"_amd64.go", source.Bytes()}, {"_amd64.s", text.Bytes()}}
}

func (g *generator) checksumName() string { return g.prefix + "Checksum" }

func (g *generator) vectorsName() string { return g.prefix + "Vectors" }

// readyModel returns the Go for a pointer to the model, with its assembly if the build has that.
func (g *generator) readyModel() string {
	if g.checksum == "" {
		return "&" + g.modelName()
	}
	return g.prefix + "Ready"
}

// writeAssemblyHook writes the portable file's side of the assembly. An init
// function would run too late for a solver in a package-level variable.
func (g *generator) writeAssemblyHook(p *printer) {
	p.line("// %s identifies the assembly that belongs with this file.\nconst %[1]s = %s\n", g.checksumName(), g.checksum)
	p.line("// %s has the method attach in builds with that assembly.\ntype %[1]s struct{}\n", g.vectorsName())
	p.line("// %s is the model with its assembly. Go sets it before any variable that holds a solver.", g.readyModel())
	p.line("var %s = func() *ocpkernel.Model {", g.readyModel())
	p.line("if vectors, built := interface{}(%s{}).(interface{ attach() }); built {\nvectors.attach()\n}", g.vectorsName())
	p.line("return &%s\n}()\n", g.modelName())
}

// writeCaller writes the function that checks the arrays' lengths for the
// assembly, and turns to the portable kernel where that cannot be used.
func writeCaller(p *printer, name string, k *vector.Kernel) {
	var arguments []string
	for _, extent := range k.Arrays {
		length := fmt.Sprint(extent.Reach)
		if extent.Stride > 0 {
			length = fmt.Sprintf("(nodes-1)*%d+%d", extent.Stride, extent.Reach)
		}
		arguments = append(arguments, fmt.Sprintf("&f.%s[:%s][0],\n", extent.Array, length))
	}
	p.line("func %sFast(f *ocpkernel.Frame, nodes int) {", name)
	p.line("if nodes < %d || !%sAVX2(\n%s&f.Scratch[:%d][0], nodes,\n) {", k.Nodes, name, strings.Join(arguments, ""), k.Scratch)
	p.line("%s(f, nodes)\n}\n}\n", name)
	p.line("//go:noescape\nfunc %sAVX2%s\n", name, k.Signature())
}
