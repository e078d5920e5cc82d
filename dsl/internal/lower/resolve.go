package lower

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ocpc/ocpc/dsl/internal/source"
	"github.com/ocpc/ocpc/dsl/internal/syntax"
)

// resolver finds what the names of one statement refer to.
type resolver struct {
	*lowerer
	statement  syntax.Statement
	locals     map[string]int // how many enclosing loops or parameters have each name
	usedLocals map[string]bool
	mentions   []*declaration
}

func (l *lowerer) newResolver(statement syntax.Statement) *resolver {
	return &resolver{lowerer: l, statement: statement, locals: map[string]int{}, usedLocals: map[string]bool{}}
}

// resolveAll reports unknown names and circular definitions, whether or not they would be evaluated.
func (l *lowerer) resolveAll() {
	mentions := map[syntax.Statement][]*declaration{}
	for _, statement := range l.file.Statements {
		r := l.newResolver(statement)
		r.resolveStatement()
		mentions[statement] = r.mentions
	}
	for _, d := range l.declared {
		d.mentions = mentions[d.statement]
		if _, isVariable := d.statement.(*syntax.Variables); isVariable {
			r := l.newResolver(d.statement)
			r.resolve(d.sizes...)
			d.mentions = r.mentions
		}
		if l.unresolved[d.statement] {
			d.progress = failed
		}
	}
	l.findCycles()
}

// doubt notes that a bad statement may be the one that would have completed the states it names.
func (l *lowerer) doubt(statement syntax.Statement) {
	if _, isRelation := statement.(*syntax.Relation); !isRelation {
		return
	}
	r := l.newResolver(statement)
	r.resolveStatement()
	for i := 0; i < len(r.mentions); i++ {
		if d := r.mentions[i]; !l.doubtful[d.name.Text] {
			l.doubtful[d.name.Text] = true
			r.mentions = append(r.mentions, d.mentions...)
		}
	}
}

func (r *resolver) resolveStatement() {
	switch s := r.statement.(type) {
	case *syntax.Time:
		r.resolve(s.Range.From, s.Range.To, s.Steps)
	case *syntax.Phase:
		r.resolve(s.Range.From, s.Range.To, s.Steps)
	case *syntax.Variables:
		for _, v := range s.List {
			r.resolve(v.Values.From, v.Values.To)
			r.resolve(v.Sizes...)
		}
	case *syntax.Definition:
		for _, param := range s.Params {
			r.locals[param.Text]++
			if r.locals[param.Text] > 1 {
				r.reject(faultf(param, "%s has two arguments named %s", s.Name.Text, param.Text))
			}
		}
		if s.Value == nil && (s.Keyword != "data" || len(s.Params) == 0) {
			r.reject(faultf(s, "this %s statement is not complete", s.Keyword).Fixf("write it like %s", syntax.FormOf(s.Keyword)))
		}
		r.resolve(s.Value)
	case *syntax.Objective:
		r.resolve(s.Value)
	case *syntax.Guess:
		r.within(s.Loops, s.Target, s.Value)
	case *syntax.Option:
		if _, isWord := r.optionWord(s); !isWord {
			r.resolve(s.Value)
		}
	case *syntax.Relation:
		r.within(s.Loops, s.Body, s.Soft)
		r.warnOfIdleLoops(s.Loops)
	}
}

// warnOfIdleLoops catches a window that misnames the time, and so would hold everywhere.
func (r *resolver) warnOfIdleLoops(loops []syntax.Loop) {
	for _, loop := range loops {
		if name := loop.Variable.Text; !r.usedLocals[name] && name != r.timeName() && r.clock != nil {
			r.warn(faultf(loop.Variable, "%s is never used, so this for clause only repeats the statement", name).
				Fixf("for a window in time, write for %s in ...", r.timeName()))
		}
	}
}

func (r *resolver) reject(fault *source.Fault) {
	r.unresolved[r.statement] = true
	r.report(fault)
}

func (r *resolver) within(loops []syntax.Loop, body ...syntax.Expr) {
	for _, loop := range loops {
		r.resolve(loop.From, loop.To)
		r.locals[loop.Variable.Text]++
	}
	r.resolve(body...)
	for _, loop := range loops {
		r.locals[loop.Variable.Text]--
	}
}

func (r *resolver) resolve(list ...syntax.Expr) {
	for _, e := range list {
		switch e := e.(type) {
		case *syntax.Name:
			r.use(e)
		case *syntax.Paren:
			r.resolve(e.Inner)
		case *syntax.Signed:
			r.resolve(e.Operand)
		case *syntax.Prime:
			r.resolve(e.Operand)
		case *syntax.Chain:
			r.resolve(e.Operands...)
		case *syntax.Index:
			r.resolve(e.Target)
			for _, subscript := range e.Subscripts {
				r.resolve(subscript.From, subscript.To)
			}
		case *syntax.List:
			r.within(e.Loops, slices.Concat(e.Rows...)...)
		case *syntax.Call:
			r.resolve(e.Callee)
			if e.Over != nil && r.names[e.Over.Text] != nil {
				r.use(e.Over)
			}
			r.within(e.Loops, e.Args...)
		}
	}
}

func (r *resolver) use(name *syntax.Name) {
	d := r.names[name.Text]
	_, isConstant := constants[name.Text]
	switch {
	case r.locals[name.Text] > 0:
		r.usedLocals[name.Text] = true
	case d != nil:
		d.used, r.mentions = true, append(r.mentions, d)
	case isConstant || r.builtins[name.Text] != nil:
	case r.file.Unread[name.Text] || r.doubtful[name.Text] || r.givenUp():
		r.unresolved[r.statement] = true
	default:
		r.reject(r.unknownName(name))
		r.doubtful[name.Text] = true // once is enough
	}
}

// enumerate lists a few words as a sentence would.
func enumerate(words []string) string {
	const most = 4
	switch last := len(words) - 1; {
	case last == 0:
		return words[0]
	case last < most:
		return strings.Join(words[:last], ", ") + " and " + words[last]
	}
	return fmt.Sprintf("%s and %d more", strings.Join(words[:most-1], ", "), len(words)-most+1)
}
