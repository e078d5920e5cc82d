package main

import (
	"go/ast"
	"go/parser"
	"go/token"
	"log"
	"path/filepath"
	"slices"
	"strings"
)

// goLoop is a pass as the runtime writes it: a function that calls its assembly if it may, and otherwise runs a loop.
//
//	if u.avx2 {
//		return sumAVX2(a)
//	}
//	for i := range a {
//		sum += a[i]
//	}
//
// The assembly is made from that loop. It takes the call's arguments, and has
// the function's results, which start at 0 and are sums or Larger values.
type goLoop struct {
	name               string
	arguments, results []string
	*ast.RangeStmt
}

// findLoops reads the package in a folder.
func findLoops(dir string) (loops []goLoop) {
	paths, _ := filepath.Glob(filepath.Join(dir, "*.go")) // the pattern is well formed
	for _, path := range paths {
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, 0)
		if err != nil {
			log.Fatal(err)
		}
		for _, declaration := range file.Decls {
			if function, is := declaration.(*ast.FuncDecl); is && function.Body != nil {
				if loop, found := loopOf(function); found {
					loops = append(loops, loop)
				}
			}
		}
	}
	return loops
}

func loopOf(function *ast.FuncDecl) (loop goLoop, found bool) {
	for _, statement := range function.Body.List {
		if loop.RangeStmt, found = statement.(*ast.RangeStmt); found {
			break
		}
		if _, is := statement.(*ast.IfStmt); !is {
			continue
		}
		for node := range ast.Preorder(statement) {
			if call, is := node.(*ast.CallExpr); is && strings.HasSuffix(nameOf(call.Fun), "AVX2") {
				loop.name = nameOf(call.Fun)
				for _, argument := range call.Args {
					loop.arguments = append(loop.arguments, nameOf(argument))
				}
			}
		}
	}
	for node := range ast.Preorder(function.Type) {
		if results := function.Type.Results; results != nil && node.Pos() > results.Pos() && nameOf(node) != "" && nameOf(node) != "float64" {
			loop.results = append(loop.results, nameOf(node))
		}
	}
	return loop, found && loop.name != ""
}

// nameOf returns that of an identifier or a package's function, and otherwise "".
func nameOf(node ast.Node) string {
	switch node := node.(type) {
	case *ast.Ident:
		return node.Name
	case *ast.SelectorExpr:
		return nameOf(node.X) + "." + node.Sel.Name
	}
	return ""
}

// typeOf tells an argument's type from how the loop uses it.
func (l goLoop) typeOf(argument string) string {
	kind := "float64"
	for node := range ast.Preorder(l.Body) {
		if element, is := node.(*ast.IndexExpr); is {
			if inner, is := element.Index.(*ast.IndexExpr); is && nameOf(inner.X) == argument {
				return "[]int32"
			} else if nameOf(element.X) == argument {
				kind = "[]float64"
			}
		}
	}
	return kind
}

func (l goLoop) signature() string {
	parameters := slices.Clone(l.arguments)
	for i, name := range parameters {
		parameters[i] += " " + l.typeOf(name)
	}
	signature := "(" + strings.Join(parameters, ", ") + ")"
	if l.results != nil {
		signature += " (" + strings.Join(l.results, ", ") + " float64)"
	}
	return signature
}

// isSum tells a result that is added to from one that is the largest so far.
func (l goLoop) isSum(result string) bool {
	return slices.ContainsFunc(l.Body.List, func(statement ast.Stmt) bool {
		assignment, is := statement.(*ast.AssignStmt)
		return is && assignment.Tok == token.ADD_ASSIGN && nameOf(assignment.Lhs[0]) == result
	})
}
