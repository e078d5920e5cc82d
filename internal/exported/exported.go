// Package exported lists what other modules can use of this one, a fact a line.
// A change is compatible if every earlier line is still there, so a release's
// listing guards its names without its source.
package exported

import (
	"errors"
	"fmt"
	"go/types"
	"maps"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"
)

// Load returns the packages of the module in dir that other modules can import.
func Load(dir string) ([]*types.Package, error) {
	names, err := packages.Load(&packages.Config{Dir: dir, Mode: packages.NeedName}, "./...")
	if err != nil {
		return nil, err
	}
	var paths []string
	for _, p := range names {
		if p.Name != "main" && !slices.Contains(strings.Split(p.PkgPath, "/"), "internal") {
			paths = append(paths, p.PkgPath)
		}
	}
	loaded, err := packages.Load(&packages.Config{Dir: dir, Mode: packages.NeedName | packages.NeedTypes}, paths...)
	var public []*types.Package
	for _, p := range loaded {
		for _, fault := range p.Errors {
			err = errors.Join(err, fault)
		}
		public = append(public, p.Types)
	}
	return public, err
}

// List returns the sorted facts about the packages' exported names.
func List(module string, public []*types.Package) []string {
	l := lister{printer: newPrinter(module, public), facts: map[string]bool{}}
	for _, p := range public {
		for _, name := range p.Scope().Names() {
			if object := p.Scope().Lookup(name); object.Exported() {
				l.object(object)
			}
		}
	}
	// A type that cannot be named can still be used, and may lead to more of its kind.
	for i := 0; i != len(l.hidden); i++ { // the list grows meanwhile
		l.members(l.qualified(l.hidden[i]), l.hidden[i].Type())
	}
	return slices.Sorted(maps.Keys(l.facts))
}

// Lost returns the facts of an earlier listing that no longer hold.
func Lost(earlier, now []string) []string {
	return slices.DeleteFunc(slices.Clone(earlier), func(fact string) bool {
		return slices.Contains(now, fact) || slices.Contains(now, strings.Replace(fact, pointerMethod, valueMethod, 1))
	})
}

// A pointer has the methods of the value too.
const pointerMethod, valueMethod = " pointer method ", " method "

type lister struct {
	*printer
	facts map[string]bool
}

func (l lister) add(name, format string, args ...any) {
	l.facts[name+fmt.Sprintf(format, args...)] = true
}

func (l lister) object(object types.Object) {
	name := l.qualified(object)
	switch object := object.(type) {
	case *types.Const:
		l.add(name, " const %s", l.print(object.Type()))
		l.add(name, " = %s", object.Val().ExactString())
	case *types.Var:
		l.add(name, " var %s", l.print(object.Type()))
	case *types.Func:
		l.add(name, " %s", l.print(object.Type()))
	case *types.TypeName:
		if same := l.print(object.Type()); object.IsAlias() && same != name {
			l.add(name, " = %s", same)
		}
		l.members(name, types.Unalias(object.Type()))
	}
}

func (l lister) members(name string, t types.Type) {
	if named, ok := t.(*types.Named); ok && named.TypeParams().Len() > 0 {
		l.add(name, " generic %s", l.typeParams(named.TypeParams()))
	}
	switch shape := t.Underlying().(type) {
	case *types.Struct:
		l.add(name, " type struct")
		l.fields(name, shape)
		if types.Comparable(t) {
			l.add(name, " is comparable")
		}
	default:
		l.add(name, " type %s", l.print(shape))
	}
	ofValue := types.NewMethodSet(t)
	for _, set := range []*types.MethodSet{ofValue, types.NewMethodSet(types.NewPointer(t))} {
		for method := range set.Methods() {
			kind, object := valueMethod, method.Obj()
			if ofValue.Lookup(object.Pkg(), object.Name()) == nil {
				kind = pointerMethod
			}
			if object.Exported() {
				l.add(name, ".%s%s%s", object.Name(), kind, l.print(method.Type()))
			}
		}
	}
}

func (l lister) fields(name string, shape *types.Struct) {
	for field := range shape.Fields() {
		switch inner, isStruct := field.Type().Underlying().(*types.Struct); {
		case field.Exported():
			l.add(name, ".%s field %s", field.Name(), l.print(field.Type()))
			if field.Embedded() {
				l.add(name, ".%s is embedded", field.Name())
			}
		case field.Embedded() && isStruct:
			l.fields(name, inner)
		}
	}
}
