package lower

import (
	"fmt"

	"github.com/ocpc/ocpc/dsl/internal/syntax"
	"github.com/ocpc/ocpc/symbolic"
)

// role is the statement word that declares a name.
type role string

const (
	roleTime      role = "time"
	roleState     role = "state"
	roleControl   role = "control"
	roleParam     role = "param"
	roleConst     role = "const"
	roleData      role = "data"
	roleLet       role = "let"
	rolePhase     role = "phase"
	roleAlgebraic role = "algebraic"
)

type progress int

const (
	pending progress = iota
	underway
	defined
	failed
)

// declaration is a name of the model.
type declaration struct {
	name      *syntax.Name
	role      role
	statement syntax.Statement
	doc       string
	sizes     []syntax.Expr  // of a state, control or param
	values    syntax.Range   // of a control that takes whole numbers
	params    []*syntax.Name // of a function or series
	body      syntax.Expr    // of a const, data or let
	used      bool
	mentions  []*declaration // the names in its statement

	progress progress
	value    value
	series   *symbolic.TimeSeries
}

func (d *declaration) isFunction() bool { return d.role == roleLet && len(d.params) > 0 }

// element is one scalar of a state, control or param.
type element struct {
	owner *declaration
	index int

	guess     expr
	guessedAt located

	// The rest is for states. A place is nil until a statement says so.
	dynamics              symbolic.Dynamics
	movedAt, startedAt    located
	constrainedAtTheStart bool
	// rate is a control's, once the model has named it.
	rate expr
}

func (e *element) String() string {
	if e.owner.value.isScalar() {
		return e.owner.name.Text
	}
	return fmt.Sprintf("%s[%d]", e.owner.name.Text, e.index+1)
}

func (l *lowerer) declareAll() {
	for _, statement := range l.file.Statements {
		switch s := statement.(type) {
		case *syntax.Time:
			if l.clock != nil {
				l.report(faultf(s, "the model already has a time, on line %d", l.line(l.clock.name)).Fixf("keep one time statement"))
				l.doubtful[s.Name.Text] = true
				continue
			}
			l.clock = &declaration{name: s.Name, role: roleTime, statement: s, used: true}
			l.declare(l.clock)
		case *syntax.Phase:
			l.phases = append(l.phases, s)
			l.declare(&declaration{name: s.Name, role: rolePhase, statement: s, used: true})
		case *syntax.Variables:
			for _, v := range s.List {
				l.hasIntegers = l.hasIntegers || v.Values.To != nil
				l.declare(&declaration{name: v.Name, role: role(s.Keyword), statement: s, doc: s.Doc, sizes: v.Sizes, values: v.Values})
			}
		case *syntax.Definition:
			l.declare(&declaration{name: s.Name, role: role(s.Keyword), statement: s, doc: s.Doc, params: s.Params, body: s.Value})
		}
	}
	if l.clock == nil && len(l.file.Faults) == 0 && len(l.file.Statements) > 0 {
		l.report(faultf(l.file.Statements[0], "the model has no time statement").
			Fixf("add one such as time t in [0, 1] steps 100, or time k in 0..10"))
		l.doubtful["t"], l.doubtful["k"] = true, true
	}
}

func (l *lowerer) declare(d *declaration) {
	if earlier := l.names[d.name.Text]; earlier != nil {
		l.report(faultf(d.name, "%s is already declared, by %s on line %d", d.name.Text, earlier.role, l.line(earlier.name)).
			Fixf("give one of them another name"))
		earlier.progress, d.progress = failed, failed // either could be the one that is meant
		return
	}
	l.names[d.name.Text], l.declared = d, append(l.declared, d)
}

func (l *lowerer) defineAll() {
	for _, d := range l.declared {
		if !d.isFunction() {
			l.attempt(func() { l.valueOf(d) })
		}
	}
}

// valueOf returns what a name stands for, working it out the first time.
func (l *lowerer) valueOf(d *declaration) value {
	switch d.progress {
	case pending:
		outer := l.current
		d.progress, l.current = underway, d.statement
		completed := l.attempt(func() { d.value = l.define(d) })
		d.progress, l.current = failed, outer
		if completed {
			d.progress = defined
		}
	case underway:
		// findCycles sees only names, and x(1) or an integral needs the horizon without naming it.
		l.reportCycle([]*declaration{d})
	default:
	}
	if d.progress != defined {
		panic(abandoned{})
	}
	return d.value
}

func (l *lowerer) define(d *declaration) value {
	switch d.role {
	case roleTime:
		return l.defineHorizon(l.timeStatement())
	case rolePhase:
		return l.phaseCondition(d)
	case roleConst:
		return l.defineConst(d)
	case roleData:
		if len(d.params) > 0 {
			return l.defineSeries(d)
		}
		return l.defineDatum(d)
	case roleLet:
		return l.eval(d.body, nil)
	default:
		return l.defineVariable(d)
	}
}

func (l *lowerer) defineConst(d *declaration) value {
	if len(d.params) > 0 {
		panic(l.fail(faultf(d.name, "a const takes no arguments").Fixf("for a function write let in place of const")))
	}
	o := l.operand(d.body, nil)
	l.allowOnly(o, 0, "a const", "write let in place of const")
	return o.value
}

func (l *lowerer) symbols(at located, s shape, kind symbolic.Kind) value {
	v := l.allot(at, s)
	for i := range v.elements {
		l.spend(1)
		v.elements[i] = l.g.Symbol(kind)
	}
	return v
}

var variableKinds = map[role]symbolic.Kind{roleState: symbolic.State, roleControl: symbolic.Control, roleParam: symbolic.Param, roleAlgebraic: symbolic.Control}

func (l *lowerer) defineVariable(d *declaration) value {
	var s shape
	if len(d.sizes) > 1 {
		panic(l.fail(faultf(d.name.To(d.sizes[1]), "a %s is a scalar or a vector, not a matrix", d.role).
			Fixf("declare a vector, and arrange it with let M = [[%s[(i-1)*m+j] for j in 1..m] for i in 1..n]", d.name.Text)))
	}
	if len(d.sizes) == 1 {
		s = vectorOf(l.count(l.numeric(d.sizes[0], nil), "the size of "+d.name.Text, maxUnknowns))
	}
	l.unknowns += s.size()
	if l.unknowns > maxUnknowns {
		l.exhausted = true
		panic(l.fail(faultf(d.name, "the model is too large: it has more than %d scalar states, controls and params", maxUnknowns)))
	}
	v := l.symbols(d.name, s, variableKinds[d.role])
	for i, symbol := range v.elements {
		e := &element{owner: d, index: i}
		l.elements[symbol] = e
		if d.values.From != nil {
			l.defineInteger(d, symbol)
		}
		if d.role == roleState {
			e.dynamics.AtStart, e.dynamics.AtEnd = l.g.Symbol(symbolic.Initial), l.g.Symbol(symbolic.Final)
			l.ends[start][symbol], l.ends[end][symbol] = e.dynamics.AtStart, e.dynamics.AtEnd
			l.elements[e.dynamics.AtStart] = e
		}
	}
	return v
}

func (l *lowerer) declarationOf(d *declaration) symbolic.Declaration {
	return symbolic.Declaration{Name: d.name.Text, Doc: d.doc, Line: l.line(d.name), Shape: d.value.dimensions(), Symbols: d.value.elements}
}
