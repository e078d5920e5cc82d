package main

import (
	"go/ast"
	"go/token"
	"go/types"
	"log"
	"maps"
	"slices"
	"strconv"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// vectorise writes a loop three times: for two vectors a turn, for one, and for the last elements one by one.
func (a assembler) vectorise(l goLoop) {
	a.begin(l.name, l.signature())
	t := turn{assembler: a, loop: l, index: a.GP64(), pointers: map[string]reg.Register{}, values: a.invariants(l)}
	left := a.length(nameOf(l.X))
	for _, name := range l.arguments {
		if l.typeOf(name) != "float64" {
			t.pointers[name] = a.pointer(name)
		}
	}
	a.XORQ(t.index, t.index)
	// A second set of totals halves their chains of dependent additions, where registers allow.
	const mostDoubled = 3
	first := t.zeroTotals()
	if len(l.results) <= mostDoubled {
		other := t.zeroTotals()
		t.repeat("pairs", left, lanes, first, other)
		for _, name := range l.results {
			t.combiner(name)(other[name], first[name], first[name])
		}
	}
	t.repeat("vectors", left, lanes, first)
	for _, name := range l.results {
		a.combineLanes(t.combiner(name), first[name])
	}
	t.repeat("elements", left, 1, first)
	for _, name := range l.results {
		a.VMOVSD(first[name].AsX(), a.place(a.Return(name)))
	}
	a.finish()
}

// signMask names the invariant that math.Abs needs.
const signMask = "math.Abs"

// invariants puts a loop's scalar arguments and constants in every lane of a register.
func (a assembler) invariants(l goLoop) registers {
	values := registers{}
	for node := range ast.Preorder(l.Body) {
		name := nameOf(node)
		switch literal, isLiteral := node.(*ast.BasicLit); {
		case isLiteral && values[literal.Value] == nil:
			x, _ := strconv.ParseFloat(literal.Value, 64) // Go has parsed it
			values[literal.Value] = a.constant(x)
		case values[name] != nil:
		case name == signMask:
			values[name] = a.magnitude()
		case slices.Contains(l.arguments, name) && l.typeOf(name) == "float64":
			values[name] = a.scalar(name)
		}
	}
	return values
}

// registers has the values of names and literals.
type registers map[string]reg.VecVirtual

// turn translates a loop's body for one vector, or for one element in the first lane.
type turn struct {
	assembler
	loop     goLoop
	pointers map[string]reg.Register
	index    reg.Register
	// The turn takes width elements from offset after the index.
	width, offset  int
	values, totals registers
}

func (t turn) zeroTotals() registers {
	totals := registers{}
	for _, name := range t.loop.results {
		totals[name] = t.constant(0)
	}
	return totals
}

func (t turn) combiner(result string) func(...operand.Op) {
	if t.loop.isSum(result) {
		return t.VADDPD
	}
	return t.VMAXPD
}

// repeat writes a loop that takes a turn for each set of totals while that many elements are left.
func (t turn) repeat(label string, left reg.Register, width int, totals ...registers) {
	step, invariants := operand.U8(width*len(totals)), t.values
	t.CMPQ(left, step)
	t.JB(operand.LabelRef(label + "Done"))
	t.Label(label)
	for part := range totals {
		t.width, t.offset, t.values, t.totals = width, part*width, maps.Clone(invariants), totals[part]
		t.block(t.loop.Body)
	}
	t.ADDQ(step, t.index)
	t.SUBQ(step, left)
	t.CMPQ(left, step)
	t.JAE(operand.LabelRef(label))
	t.Label(label + "Done")
}

func (t turn) block(body *ast.BlockStmt) {
	for _, statement := range body.List {
		switch s := statement.(type) {
		case *ast.IfStmt:
			t.choose(s)
		case *ast.AssignStmt:
			var values []reg.VecVirtual
			for _, e := range s.Rhs {
				values = append(values, t.value(e))
			}
			for i, value := range values {
				t.assign(s.Lhs[i], s.Tok, value)
			}
		default:
			log.Fatalf("%s: a statement of type %T cannot be vectorised", t.loop.name, s)
		}
	}
}

// choose takes "if a < b { ... }" around assignments to variables of the loop.
func (t turn) choose(s *ast.IfStmt) {
	const lessThan = 1
	condition, is := s.Cond.(*ast.BinaryExpr)
	if !is || condition.Op != token.LSS || s.Else != nil || s.Init != nil {
		t.refuse(s.Cond)
	}
	x, y, mask := t.value(condition.X), t.value(condition.Y), t.YMM()
	t.VCMPPD(operand.U8(lessThan), y, x, mask)
	inner := t
	inner.values, inner.totals, inner.pointers = maps.Clone(t.values), nil, nil
	inner.block(s.Body)
	for _, name := range slices.Sorted(maps.Keys(t.values)) {
		if before, after := t.values[name], inner.values[name]; before != after {
			t.values[name] = t.YMM()
			t.VBLENDVPD(mask, after, before, t.values[name])
		}
	}
}

func (t turn) assign(target ast.Expr, how token.Token, value reg.VecVirtual) {
	element, isElement := target.(*ast.IndexExpr)
	switch name, adds := nameOf(target), how == token.ADD_ASSIGN; {
	case t.totals[name] != nil && adds:
		t.VADDPD(value, t.totals[name], t.totals[name])
	case t.totals[name] != nil:
		t.VMOVAPD(value, t.totals[name])
	case isElement && adds && nameOf(element.Index) == "":
		t.scatter(element, value)
	case how != token.ASSIGN && how != token.DEFINE:
		t.refuse(target)
	case !isElement:
		t.values[name] = value
	case t.width == 1:
		t.VMOVSD(value.AsX(), t.at(element, 0))
	default:
		t.VMOVUPD(value, t.at(element, 0))
	}
}

func (t turn) value(e ast.Expr) reg.VecVirtual {
	switch e := e.(type) {
	case *ast.ParenExpr:
		return t.value(e.X)
	case *ast.BasicLit:
		return t.values[e.Value]
	case *ast.Ident:
		if total := t.totals[e.Name]; total != nil {
			return total
		} else if value := t.values[e.Name]; value != nil {
			return value
		}
	case *ast.IndexExpr:
		return t.load(e)
	case *ast.BinaryExpr:
		operations := map[token.Token]func(...operand.Op){token.ADD: t.VADDPD, token.SUB: t.VSUBPD, token.MUL: t.VMULPD, token.QUO: t.VDIVPD}
		if operation := operations[e.Op]; operation != nil {
			return t.apply(operation, t.value(e.X), t.value(e.Y))
		}
	case *ast.CallExpr:
		switch nameOf(e.Fun) {
		case signMask:
			return t.apply(t.VANDPD, t.values[signMask], t.value(e.Args[0]))
		case "Larger": // in this order it ignores a NaN, as the Go does
			return t.apply(t.VMAXPD, t.value(e.Args[1]), t.value(e.Args[0]))
		}
	}
	t.refuse(e)
	return nil
}

func (t turn) refuse(e ast.Expr) {
	log.Fatalf("%s: %s cannot be vectorised", t.loop.name, types.ExprString(e))
}

// at is the address of a lane's element: a[i] or a[at[i]].
func (t turn) at(e *ast.IndexExpr, lane int) operand.Mem {
	const indexSize = 4
	base := t.pointers[nameOf(e.X)]
	inner, isIndirect := e.Index.(*ast.IndexExpr)
	switch {
	case base != nil && isIndirect && nameOf(inner.Index) == nameOf(t.loop.Key):
		index := t.GP64()
		t.MOVL(operand.Mem{Base: t.pointers[nameOf(inner.X)], Index: t.index, Scale: indexSize, Disp: (t.offset + lane) * indexSize}, index.As32())
		return element(base, index)
	case base == nil || nameOf(e.Index) != nameOf(t.loop.Key):
		t.refuse(e)
	}
	return element(base, t.index).Offset((t.offset + lane) * floatSize)
}

// load gathers lane by lane, which on many processors is faster than VGATHERDPD.
func (t turn) load(e *ast.IndexExpr) reg.VecVirtual {
	v := t.YMM()
	switch {
	case t.width == 1:
		t.VBROADCASTSD(t.at(e, 0), v)
	case nameOf(e.Index) != "":
		t.VMOVUPD(t.at(e, 0), v)
	default:
		high := t.XMM()
		for half, x := range []reg.Register{v.AsX(), high} {
			t.VMOVSD(t.at(e, 2*half), x)
			t.VMOVHPD(t.at(e, 2*half+1), x, x)
		}
		t.VINSERTF128(operand.U8(1), high, v, v)
	}
	return v
}

// scatter adds lane by lane, so an index may repeat.
func (t turn) scatter(e *ast.IndexExpr, value reg.VecVirtual) {
	half := value.AsX()
	for lane := range t.width {
		sum, address := t.XMM(), t.at(e, lane)
		if lane == 2 {
			half = t.XMM()
			t.VEXTRACTF128(operand.U8(1), value, half)
		}
		if lane%2 == 0 {
			t.VADDSD(address, half, sum)
		} else {
			t.VUNPCKHPD(half, half, sum)
			t.VADDSD(address, sum, sum)
		}
		t.VMOVSD(sum, address)
	}
}
