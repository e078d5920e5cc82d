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
	top := g.heading() + "\n//go:build gc && !purego\n"
	text.line("%s", top)
	text.Write(assembly.Bytes())
	g.checksum = fmt.Sprintf("%#08x", crc32.ChecksumIEEE(text.Bytes()))

	source.line("%s\npackage %s\n\nimport ocpkernel %q\n", top, g.Package, runtimePath+"/kernel")
	source.line("// If this does not compile, these kernels are left from another version of the model: run ocpc gen again.")
	source.line("const _ = uint32(%s-%s) + uint32(%[2]s-%[1]s)\n", g.checksumName(), g.checksum)
	source.line("func init() {\nif !ocpkernel.HasAVX2() {\nreturn\n}")
	source.line("path := &%s.Path\npath.Lanes = %d\n%s}\n\n%s", g.modelName(), lanes, &attach, &callers)
	return []File{{"_amd64.go", source.Bytes()}, {"_amd64.s", text.Bytes()}}
}

func (g *generator) checksumName() string { return g.prefix + "Checksum" }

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
