package syntax

import (
	"slices"
	"strings"

	"github.com/ocpc/ocpc/dsl/internal/source"
	"github.com/ocpc/ocpc/runtime/spelling"
)

// forms show how each statement is written.
var forms = map[string]string{
	"time":      "time t in [0, 1] steps 100, or for discrete time, time k in 0..10",
	"phase":     "phase burn in [0, t1]",
	"algebraic": "algebraic z, y[3]",
	"state":     "state x, q[3]",
	"control":   "control u, f[4]",
	"param":     "param p, rate[4]",
	"const":     "const g = 9.81",
	"data":      "data goal = [1, 2], or for a series, data price(t) = 0.3",
	"let":       "let v = 2*x, or for a function, let f(a, b) = a*b",
	"minimize":  "minimize integral(u^2)",
	"maximize":  "maximize x(T)",
	"guess":     "guess u = 1",
	"option":    "option integrator = rk4",
}

// FormOf shows how a statement is written.
func FormOf(keyword string) string { return forms[keyword] }

// explain says in the author's terms why token i of a statement does not fit the grammar.
func (f *File) explain(ts tokens, i int) *source.Fault {
	for _, explanation := range []func(int) *source.Fault{ts.misplacedWord, ts.misplacedSign, ts.misshapenDeclaration} {
		if fault := explanation(i); fault != nil {
			return fault
		}
	}
	before, t := ts.at(i-1), ts.at(i)
	switch {
	case before.endsOperand() && t.startsOperand():
		return ts.juxtaposed(i, f.Line(before) != f.Line(t))
	case before.opens() && t.closes():
		return source.Faultf(before.To(t), "there is nothing between these brackets")
	case before.kind == kindEnd:
		fault := source.Faultf(t, "a statement cannot start with %s", t.text)
		if t.continues() {
			fault.Fixf("to continue a statement, put the %s at the end of the line before", t.text)
		}
		return fault
	case before.is("for", "over"):
		return source.Faultf(before, "a name is missing after %s", before.text)
	case ts.at(i - 2).is("for"):
		return source.Faultf(before, "in is missing after for %s", before.text).Fixf("write it like for i in 1..n, or for t in [7, 22]")
	case before.is("soft"):
		return source.Faultf(before, "soft needs a weight").Fixf("write the cost of a unit of violation after it, as in soft 100")
	case !before.endsOperand() && !before.is("free") || t.kind == kindEnd:
		return source.Faultf(before, "a value is missing after %s", before.text)
	}
	return source.Faultf(t, "%s does not belong here", t.text)
}

// misplacedWord explains a statement that fails on its first word or on a reserved one.
func (ts tokens) misplacedWord(i int) *source.Fault {
	first, before, t := ts[0], ts.at(i-1), ts.at(i)
	if first.kind == kindName && i == 1 || first.kind == kindLabel && len(ts) == 2 {
		if fault := ts.foreignStatement(); fault != nil {
			return fault
		}
	}
	reserved := func(word token) *source.Fault {
		return source.Faultf(word, "%s is a reserved word and cannot be a name", word.text).Fixf("choose another name, such as %s_", word.text)
	}
	switch {
	case i == 1 && first.is(statementWords...) && t.is("'", "=") && !first.is("minimize", "maximize"),
		i == 0 && t.kind == kindKeyword && ts.at(1).is("'", "=", ":"):
		return reserved(first)
	case t.kind != kindKeyword:
		return nil
	case first.is("option") && t.is("steps") && i == 1:
		return source.Faultf(t, "steps is not an option").Fixf("it belongs in the time statement, as in time t in [0, 1] steps 100")
	case t.is("for") && i == 0:
		return source.Faultf(t, "a statement cannot start with for").Fixf("put it last, as in x[i]' = u[i] for i in 1..n")
	case t.is("in") && before.endsOperand() && !first.is(statementWords...):
		return source.Faultf(t, "in does not make a constraint").Fixf("write the limits as in 0 <= u <= 1")
	case t.is("for") && slices.ContainsFunc(ts[:i], func(t token) bool { return t.is("soft") }):
		return source.Faultf(t, "soft comes last").Fixf("put the for clause before it")
	case t.is("over") && before.endsOperand():
		return source.Faultf(t, "over belongs inside sum, max or min").Fixf("write it like sum(u^2 over k)")
	case t.is(statementWords...) && (before.endsOperand() || before.is(",")) && ts.at(i+1).kind == kindName:
		return source.Faultf(t, "%s starts a new statement", t.text).Fixf("put each statement on a line of its own")
	case before.endsOperand() || i == 0:
		return nil
	case t.is(statementWords...) || !ts.at(i+1).startsOperand() && !before.isOperator() || ts.at(i+1).kind == kindEnd:
		return reserved(t)
	}
	return nil
}

// misplacedSign explains punctuation that means something else in another language.
func (ts tokens) misplacedSign(i int) *source.Fault {
	t, bracket := ts.at(i), ts.enclosing(min(i, len(ts)))
	switch {
	case t.is(":") && (bracket >= 0 || ts[0].is("time") || slices.ContainsFunc(ts[:i], func(t token) bool { return t.is("for") })):
		return source.Faultf(t, "a colon does not make a range").Fixf("write both ends with two points between them, as in 1..n")
	case t.is(":") && !ts[0].is(statementWords...):
		return source.Faultf(t, "a colon belongs after a label, which is one name at the start of a constraint")
	case t.is(";") && bracket < 0:
		return source.Faultf(t, "a line holds one statement").Fixf("start a new line in place of the semicolon")
	case t.is(",") && ts.at(i-1).kind == kindNumber && ts.at(i+1).kind == kindNumber && ts[i+1].Start == t.End:
		return source.Faultf(ts[i-1].To(ts[i+1]), "a number cannot have a comma in it").
			Fixf("write a decimal point, and nothing between thousands")
	case t.is(",") && bracket >= 0 && ts[bracket].is("(") && !ts.at(bracket-1).endsOperand():
		return source.Faultf(t, "round brackets hold one value").Fixf("write a vector in square brackets, as in [1, 2]")
	case t.is(",") && bracket < 0 && ts.at(i+1).is(clauseWords...):
		return source.Faultf(t, "there is no comma before %s", ts[i+1].text).Fixf("remove it")
	case t.is(",") && bracket < 0 && ts.at(i-1).endsOperand():
		return source.Faultf(t, "a line holds one statement").Fixf("start a new line in place of the comma")
	case t.is("..") && ts.opensList(bracket):
		return source.Faultf(t, "a range is not a vector").Fixf("write 1..n without brackets after in, and [i for i in 1..n] for the vector")
	case t.is("'") && ts.at(i+2).is("'"):
		return source.Faultf(t, "the language has no quoted text").Fixf(textFix)
	}
	return nil
}

// misshapenDeclaration explains a statement with a keyword that fails before its expression starts.
func (ts tokens) misshapenDeclaration(i int) *source.Fault {
	keyword, t := ts[0].text, ts.at(i)
	form, found := forms[keyword]
	inHead := !slices.ContainsFunc(ts[:min(i, len(ts))], func(t token) bool { return t.is("=", "in") })
	if !found || !inHead || i > 1 && ts[0].is("minimize", "maximize") {
		return nil
	}
	isVariable := ts[0].is("state", "control", "param")
	switch {
	case t.kind == kindEnd:
		return source.Faultf(ts[len(ts)-1], "this %s statement is not complete", keyword).Fixf("write it like %s", form)
	case keyword == "param" && t.is("="):
		return source.Faultf(t, "a param is unknown, so it has no value").
			Fixf("for a known value write const or data; for a starting value add guess %s = ...", ts[1].text)
	case isVariable && t.is("="):
		return source.Faultf(t, "a %s is declared without a value", keyword).Fixf("put an initial value or a guess on a line of its own")
	case isVariable && t.is("in", "<=", ">=", "<", ">"):
		return source.Faultf(t, "a %s is declared without limits", keyword).
			Fixf("put them on a line of their own, as in 0 <= %s <= 1", ts[1].text)
	case isVariable && t.kind == kindName && ts.enclosing(i) < 0:
		return source.Faultf(t, "a comma is missing before %s", t.text)
	case ts[0].is("const", "data", "let") && t.is("[") && i == 2:
		return source.Faultf(t, "the value of %s fixes its size", ts[1].text).Fixf("write it like %s %s = [1, 2, 3]", keyword, ts[1].text)
	}
	return source.Faultf(t, "%s does not belong here", t.text).Fixf("write it like %s", form)
}

// hasLongLabel reports whether the statement starts with words and a colon.
func (ts tokens) hasLongLabel() bool {
	return ts.at(slices.IndexFunc(ts, func(t token) bool { return t.kind != kindName })).is(":")
}

// juxtaposed explains two operands with nothing between them.
func (ts tokens) juxtaposed(i int, onNewLine bool) *source.Fault {
	before, t := ts[i-1], ts[i]
	inList := ts.opensList(ts.enclosing(i))
	switch {
	case t.is("if", "else"):
		return source.Faultf(t, "%s cannot follow a value", t.text).Fixf("write if(condition, a, b)")
	case before.is("not"):
		return source.Faultf(before, "the language has no not").Fixf("turn the comparison round, as in a >= b for not a < b")
	case before.is("lambda") && slices.ContainsFunc(ts[i:], func(t token) bool { return t.is(":") }):
		return source.Faultf(before, "the language has no lambda").Fixf("%s", foreignFixes["->"])
	case ts[0].is("time") && resembles(t.text, "steps"):
		return source.Faultf(t, "%s does not belong here", t.text).Fixf("write steps")
	case before.is("sin", "cos", "tan", "tanh", "exp", "log", "ln", "sqrt", "abs", "sum", "integral"):
		return source.Faultf(t, "the argument of %s needs round brackets", before.text).Fixf("write it like %s(x)", before.text)
	case ts[0].kind == kindName && i == 1 && ts.hasLongLabel():
		return source.Faultf(before.To(t), "a label is one name").Fixf("join the words, as in %s_%s", before.text, t.text)
	case ts[0].is("option"):
		return source.Faultf(before.To(t), "the value of an option is one word or number")
	case t.is("dt") && ts[0].is("minimize", "maximize"):
		return source.Faultf(t, "an integral needs no dt").Fixf("write it like integral(u^2)")
	case inList && onNewLine:
		return source.Faultf(t, "a new line does not separate elements or rows").
			Fixf("end the line before with a comma, or with a semicolon after a row")
	case inList && before.End < t.Start:
		return source.Faultf(t, "a comma is missing before %s", t.text).Fixf("write a vector as [1, 2] and a matrix as [1, 2; 3, 4]")
	case before.kind == kindNumber && (t.kind == kindNumber || strings.HasPrefix(t.text, "_")):
		return source.Faultf(before.To(t), "this is not one number").
			Fixf("write a number like 12500.5 or 1.25e4, or put an operator between two")
	}
	return source.Faultf(t, "an operator is missing between %s and %s", before.text, t.text).
		Fixf("to multiply, write %s*%s", before.text, t.text)
}

func resembles(word, keyword string) bool {
	_, isClose := spelling.Nearest(word, []string{keyword})
	return isClose
}
