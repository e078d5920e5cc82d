package explain

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/ocpc/ocpc/symbolic"
)

// A part gets a name if that saves sharedSize operands, or if it has more than unwieldySize and is not a sum.
const (
	sharedSize   = 7
	unwieldySize = 60
)

// printer writes expressions with sums and products gathered as a person would.
type printer struct {
	*vocabulary
	named   []expr
	columns map[int]string // the name of each table
}

// newPrinter names the parts of the roots that would be long or repeated, which keeps the text in proportion to the graph.
func newPrinter(v *vocabulary, roots []expr) *printer {
	p := &printer{vocabulary: v, columns: map[int]string{}}
	cone := v.g.Cone(roots...)
	stem := "w"
	for _, other := range []string{"r", "s", "b"} {
		if v.taken[stem] {
			stem = other
		}
	}
	users, sizes := map[expr]int{}, map[expr]int{}
	for _, e := range cone {
		for _, arg := range v.g.Args(e) {
			users[arg]++
		}
	}
	for _, e := range cone {
		for _, arg := range v.g.Args(e) {
			sizes[e] += sizes[arg]
		}
		op := v.g.Op(e)
		if op.Arity() == 1 {
			sizes[e]++
		}
		isSum := op == symbolic.OpAdd || op == symbolic.OpSub || op == symbolic.OpNeg
		switch {
		case op.Arity() == 0:
			sizes[e] = 1
		case op == symbolic.OpLookup || op == symbolic.OpFetch:
			p.nameColumn(e)
		case op == symbolic.OpSegment:
		case (users[e]-1)*(sizes[e]-1) >= sharedSize && sizes[e] > sharedSize/2, users[e] > 0 && sizes[e] > unwieldySize && !isSum:
			p.names[e], p.named, sizes[e] = v.name(v.next(stem)), append(p.named, e), 1
		}
	}
	return p
}

func (p *printer) nameColumn(lookup expr) {
	if id := p.tableOf(lookup); p.columns[id] == "" {
		p.columns[id] = p.name(p.next("c"))
	}
}

// tableOf tells the columns apart. Each entry that a table of two variables reads counts as one.
func (p *printer) tableOf(lookup expr) int {
	if p.g.Op(lookup) == symbolic.OpFetch || p.g.Op(p.g.Args(lookup)[0]) != symbolic.OpSegment {
		return -int(lookup)
	}
	id, _ := p.g.Table(lookup)
	return id
}

// lookedUpAt returns the one or two arguments that pick an entry.
func (p *printer) lookedUpAt(e expr) string {
	if p.g.Op(e) == symbolic.OpSegment {
		return p.formula(p.g.Args(e)[0], false).text
	}
	var texts []string
	for _, arg := range p.g.Args(e) {
		if text := p.lookedUpAt(arg); text != "" {
			texts = append(texts, text)
		}
	}
	return strings.Join(texts, ", ")
}

func (p *printer) abbreviations() section {
	s := section{heading: "Abbreviations"}
	for _, e := range p.named {
		s.equations = append(s.equations, equation{left: p.names[e], right: e})
	}
	if len(p.columns) > 0 {
		s.remarks = []string{fmt.Sprintf("The functions %[1]s1, %[1]s2 and so on are constant between the knots of a table: "+
			"they give the last knot and the coefficients of its piece.", p.fresh("c"))}
	}
	return s
}

// monomial writes a term without its sign. The base opened is written out even if it has a name.
func (p *printer) monomial(m *monomial, opened expr) formula {
	over, under := math.Abs(m.above), math.Abs(m.below)
	if ratio := over / under; under != 0 && (ratio == math.Trunc(ratio) || over != math.Trunc(over)) {
		over, under = ratio, 1
	}
	var above, below []formula
	if under != 1 {
		below = append(below, formula{p.number(under), atomic})
	}
	for _, base := range m.bases {
		f, power := formula{p.names[base], atomic}, m.powers[base]
		if f.text == "" || base == opened {
			f = p.factor(base)
		}
		if size := max(power, -power); size > 1 {
			f = formula{p.power(f, formula{strconv.Itoa(size), atomic}), raised}
		}
		if power > 0 {
			above = append(above, f)
		} else {
			below = append(below, f)
		}
	}
	if p.number(over) != "1" || len(above) == 0 {
		above = slices.Insert(above, 0, formula{p.number(over), atomic})
	}
	switch {
	case len(below) > 0:
		return formula{p.fraction(above, below), multiplicative}
	case len(above) > 1:
		return formula{multiply(p, above), multiplicative}
	}
	return above[0]
}

// factor writes out an expression that gather has left whole.
func (p *printer) factor(e expr) formula {
	op, args := p.g.Op(e), p.g.Args(e)
	switch {
	case p.isSum(e):
		return p.formula(e, true)
	case op == symbolic.OpPow:
		return formula{p.power(p.formula(args[0], false), p.formula(args[1], false)), raised}
	case op == symbolic.OpLookup || op == symbolic.OpFetch:
		id := p.tableOf(e)
		return formula{p.at(p.columns[id], p.lookedUpAt(e)), atomic}
	case op.IsCondition():
		return p.condition(op, args)
	case op == symbolic.OpConst, op == symbolic.OpNeg, op == symbolic.OpMul, op == symbolic.OpDiv, op == symbolic.OpSquare:
		return p.formula(e, true) // the base of a power too high to gather
	}
	texts := make([]string, len(args))
	for i, arg := range args {
		texts[i] = p.formula(arg, false).text
	}
	if op == symbolic.OpSelect {
		return formula{p.choice(texts[0], texts[1], texts[2]), atomic}
	}
	return formula{p.function(op, texts), atomic}
}

func (p *printer) condition(op symbolic.Op, args []expr) formula {
	sign := op.String()
	if op == symbolic.OpNot {
		if p.g.Op(args[0]) != symbolic.OpEqual {
			return formula{p.sign(sign) + p.group(p.formula(args[0], false).text), atomic}
		}
		sign, args = "!=", p.g.Args(args[0])
	}
	// A person writes x > 0, not 0 < x.
	if p.g.Op(args[0]) == symbolic.OpConst && sign[0] == '<' {
		sign, args = ">"+sign[1:], []expr{args[1], args[0]}
	}
	return formula{p.formula(args[0], false).within(p, additive) + " " + p.sign(sign) + " " + p.formula(args[1], false).within(p, additive), loose}
}

// terms returns the summands of e with their signs, and how tightly their sum binds.
func (p *printer) terms(e expr, open bool) (texts []string, whole binding) {
	opened := symbolic.Zero
	if open {
		opened = e
	}
	for i, m := range p.collect(e, open) {
		f, isNegative := p.monomial(m, opened), m.above < 0 != (m.below < 0)
		whole = additive
		switch {
		case i == 0 && isNegative:
			f.text = "-" + f.text
		case i == 0:
			whole = f.binding
		case isNegative:
			f.text = "- " + f.text
		default:
			f.text = "+ " + f.text
		}
		texts = append(texts, f.text)
	}
	return texts, whole
}

func (p *printer) formula(e expr, open bool) formula {
	texts, whole := p.terms(e, open)
	return formula{strings.Join(texts, " "), whole}
}
