// Package lower checks the names and shapes of a parsed model, and reduces it
// to the scalar expressions of a [symbolic.Problem].
//
// A first pass resolves every name. The second evaluates the statements, and
// each declaration when it is first needed, so their order does not matter. A
// mistake abandons the statement or declaration that holds it, and silently
// all that depend on that, so each error has its own cause.
package lower

import (
	"maps"
	"slices"

	"github.com/ocpc/ocpc/dsl/internal/source"
	"github.com/ocpc/ocpc/dsl/internal/syntax"
	"github.com/ocpc/ocpc/symbolic"
)

type (
	expr    = symbolic.Expr
	located = source.Located
)

var faultf = source.Faultf

type lowerer struct {
	file    *syntax.File
	checks  []func(name, value string) error
	g       *symbolic.Graph
	problem *symbolic.Problem

	errors, warnings []*source.Fault
	reported         map[source.Fault]bool

	builtins    map[string]*builtin
	names       map[string]*declaration
	declared    []*declaration // in the order of the file
	clock       *declaration   // nil without a time statement
	hasIntegers bool
	phases      []*syntax.Phase
	// stated holds the statements that have been evaluated, or are being.
	stated map[syntax.Statement]bool
	// unresolved holds the statements that use an unknown name.
	unresolved map[syntax.Statement]bool
	// doubtful holds the names in bad statements, which may be what would have completed them.
	doubtful  map[string]bool
	objective *syntax.Objective
	options   map[string]*syntax.Option

	// elements describes each State, Initial, Control and Param symbol.
	elements map[expr]*element
	// defaults has the default of each Data symbol.
	defaults map[expr]expr
	ends     [2]map[expr]expr // replace running symbols by their values at the start and the end
	samples  map[expr]sample
	totals   map[totalKey]expr
	delays   map[[2]expr]expr
	laggedAt map[expr]source.Span
	// emptyWindows has, by line, the warning for a window without a node, which may yet prove to be a past.
	emptyWindows map[int]*source.Fault
	sites        map[siteKey]site
	sitesOf      map[expr][]siteKey

	// mayBeIndex is the latest x(2) on a vector, where x[2] may have been meant.
	mayBeIndex *syntax.Call

	budget
	finiteness
}

// Lower returns the problem that a file states, or its errors, and in both cases warnings.
// The checks are for the options of the solver.
func Lower(file *syntax.File, checks []func(name, value string) error) (problem *symbolic.Problem, errors, warnings []*source.Fault) {
	g := symbolic.NewGraph()
	l := &lowerer{
		file: file, checks: checks, g: g, problem: &symbolic.Problem{Graph: g, Doc: file.Doc, Substeps: 1, MayBeStiff: true},
		errors: slices.Clone(file.Faults), reported: map[source.Fault]bool{},
		builtins: builtinsByName(), names: map[string]*declaration{}, stated: map[syntax.Statement]bool{}, unresolved: map[syntax.Statement]bool{}, doubtful: maps.Clone(file.Unread),
		options: map[string]*syntax.Option{}, elements: map[expr]*element{},
		defaults: map[expr]expr{}, ends: [2]map[expr]expr{{}, {}}, samples: map[expr]sample{},
		totals: map[totalKey]expr{}, delays: map[[2]expr]expr{}, sites: map[siteKey]site{}, sitesOf: map[expr][]siteKey{},
		laggedAt: map[expr]source.Span{}, emptyWindows: map[int]*source.Fault{},
	}
	l.problem.Horizon.Time, l.problem.Horizon.Shift = g.Symbol(symbolic.Time), g.Symbol(symbolic.Data)
	l.problem.Horizon.Division = &symbolic.Division{Phase: g.Symbol(symbolic.Series)}
	l.defaults[l.problem.Horizon.Shift] = symbolic.Zero

	for _, pass := range []func(){l.declareAll, l.resolveAll, l.defineAll, l.stateAll, l.checkComplete} {
		if !l.givenUp() {
			pass()
		}
	}
	if len(l.errors) == 0 {
		l.attempt(l.assemble)
	}
	if len(l.errors) > 0 {
		return nil, l.errors, l.warnings
	}
	return l.problem, nil, l.warnings
}

// abandoned is the panic that unwinds to the nearest attempt, once the cause has been reported.
type abandoned struct{}

// attempt runs work, and reports whether it came to its end.
func (l *lowerer) attempt(work func()) (completed bool) {
	depth := l.depth
	defer func() {
		l.depth = depth
		if r := recover(); r != nil && r != (abandoned{}) {
			panic(r)
		}
	}()
	if l.givenUp() {
		return false
	}
	work()
	return true
}

func (l *lowerer) givenUp() bool { return l.exhausted || len(l.errors) >= source.MaxFaults }

// fail reports a fault, and returns the value to panic with.
func (l *lowerer) fail(fault *source.Fault) abandoned {
	l.noteIndexHabit(fault)
	l.report(fault)
	return abandoned{}
}

func (l *lowerer) report(fault *source.Fault) { l.errors = l.once(l.errors, fault) }

func (l *lowerer) warn(fault *source.Fault) { l.warnings = l.once(l.warnings, fault) }

// once keeps a fault in a loop or function from being listed for each use.
func (l *lowerer) once(list []*source.Fault, fault *source.Fault) []*source.Fault {
	if l.reported[*fault] || len(list) >= source.MaxFaults {
		return list
	}
	l.reported[*fault] = true
	return append(list, fault)
}

func (l *lowerer) quote(at located) string { return l.file.Quote(at) }

func (l *lowerer) line(at located) int { return l.file.Line(at) }

// stateAll evaluates the statements that declare nothing.
func (l *lowerer) stateAll() {
	for _, statement := range l.file.Statements {
		l.stateOnce(statement)
	}
}

func (l *lowerer) stateOnce(statement syntax.Statement) {
	if l.stated[statement] {
		return
	}
	outer := l.current
	if l.stated[statement] = true; l.unresolved[statement] || !l.attempt(func() { l.state(statement) }) {
		l.doubt(statement)
	}
	l.current = outer
}

func (l *lowerer) state(statement syntax.Statement) {
	l.current = statement
	switch s := statement.(type) {
	case *syntax.Relation:
		l.relation(s)
	case *syntax.Objective:
		l.setObjective(s)
	case *syntax.Guess:
		l.guess(s)
	case *syntax.Option:
		l.option(s)
	}
}
