package exported

import (
	"cmp"
	"fmt"
	"go/types"
	"iter"
	"slices"
	"strings"
)

// printer spells types without what a caller cannot depend on: the names of
// parameters, and the place where a type behind an exported alias is declared.
type printer struct {
	module string
	// public has the exported name of each type of the module that has one.
	public map[*types.TypeName]*types.TypeName
	// hidden has the other types of the module that were printed.
	hidden []*types.TypeName
}

func newPrinter(module string, packages []*types.Package) *printer {
	p := &printer{module: module, public: map[*types.TypeName]*types.TypeName{}}
	for _, pkg := range packages {
		for _, name := range pkg.Scope().Names() {
			object, ok := pkg.Scope().Lookup(name).(*types.TypeName)
			if !ok || !object.Exported() {
				continue
			}
			named, ok := types.Unalias(object.Type()).(*types.Named)
			if ok && p.owns(named.Obj()) && (!object.IsAlias() || p.public[named.Obj()] == nil) {
				p.public[named.Obj()] = object
			}
		}
	}
	return p
}

func (p *printer) owns(object types.Object) bool {
	return object.Pkg() != nil && strings.HasPrefix(object.Pkg().Path()+"/", p.module+"/")
}

func (p *printer) qualified(object types.Object) string {
	if object.Pkg() == nil {
		return object.Name()
	}
	return strings.TrimPrefix(object.Pkg().Path(), p.module+"/") + "." + object.Name()
}

func (p *printer) print(t types.Type) string {
	switch t := types.Unalias(t).(type) {
	case *types.Named:
		return p.named(t)
	case *types.Pointer:
		return "*" + p.print(t.Elem())
	case *types.Slice:
		return "[]" + p.print(t.Elem())
	case *types.Array:
		return fmt.Sprintf("[%d]%s", t.Len(), p.print(t.Elem()))
	case *types.Map:
		return fmt.Sprintf("map[%s]%s", p.print(t.Key()), p.print(t.Elem()))
	case *types.TypeParam:
		return fmt.Sprintf("T%d", t.Index())
	case *types.Signature:
		return p.signature(t)
	case *types.Interface:
		return p.methodSet(t)
	default:
		return t.String()
	}
}

func (p *printer) named(t *types.Named) string {
	object := t.Obj()
	if p.owns(object) && p.public[object] == nil && !slices.Contains(p.hidden, object) {
		p.hidden = append(p.hidden, object)
	}
	name := p.qualified(cmp.Or(p.public[object], object))
	if t.TypeArgs().Len() > 0 {
		name += "[" + joined(t.TypeArgs().Types(), p.print) + "]"
	}
	return name
}

func (p *printer) signature(t *types.Signature) string {
	typeOf := func(v *types.Var) string { return p.print(v.Type()) }
	text := "func" + p.typeParams(t.TypeParams()) + "(" + joined(t.Params().Variables(), typeOf)
	if t.Variadic() {
		text += "..."
	}
	if t.Results().Len() == 0 {
		return text + ")"
	}
	return text + ") (" + joined(t.Results().Variables(), typeOf) + ")"
}

func (p *printer) typeParams(list *types.TypeParamList) string {
	if list.Len() == 0 {
		return ""
	}
	return "[" + joined(list.TypeParams(), func(t *types.TypeParam) string { return p.print(t.Constraint()) }) + "]"
}

// methodSet names every method of an interface that others can implement, since one more would break them.
func (p *printer) methodSet(t *types.Interface) string {
	if !t.IsMethodSet() {
		return t.String()
	}
	for method := range t.Methods() {
		if !method.Exported() {
			return "sealed interface"
		}
	}
	return "interface{" + joined(t.Methods(), func(m *types.Func) string { return m.Name() + " " + p.print(m.Type()) }) + "}"
}

func joined[T any](items iter.Seq[T], text func(T) string) string {
	var texts []string
	for item := range items {
		texts = append(texts, text(item))
	}
	return strings.Join(texts, ", ")
}
