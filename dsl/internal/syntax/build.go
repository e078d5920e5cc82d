package syntax

import (
	"slices"
	"strconv"
)

// builder turns the grammar's rules for one statement into a tree.
type builder struct{ code tokens }

func each[R, T any](rules []R, build func(R) T) []T {
	built := make([]T, len(rules))
	for i, rule := range rules {
		built[i] = build(rule)
	}
	return built
}

func (b builder) statement(r *statementRule, doc string) Statement {
	span := b.code.span()
	switch {
	case r.Time != nil && r.Time.Nodes != nil:
		nodes := b.expr(r.Time.Nodes)
		return &Time{span, b.name(r.Time.Name), Range{Span: nodes.Where(), From: nodes}, b.expr(r.Time.Steps), true}
	case r.Time != nil:
		return &Time{span, b.name(r.Time.Name), b.interval(*r.Time.Range), b.expr(r.Time.Steps), false}
	case r.Phase != nil:
		return &Phase{span, b.name(r.Phase.Name), b.interval(r.Phase.Range), b.expr(r.Phase.Steps)}
	case r.Variables != nil:
		return &Variables{span, r.Variables.Keyword, each(r.Variables.List, b.variable), doc}
	case r.Definition != nil:
		d := r.Definition
		return &Definition{span, d.Keyword, b.name(d.Name), each(d.Params, b.name), b.expr(d.Value), doc}
	case r.Objective != nil:
		return &Objective{span, r.Objective.Keyword == "maximize", b.expr(r.Objective.Value)}
	case r.Guess != nil:
		return &Guess{span, b.operand(r.Guess.Target), b.expr(r.Guess.Value), each(r.Guess.Loops, b.loop)}
	case r.Option != nil:
		return &Option{span, b.name(r.Option.Name), b.expr(r.Option.Value)}
	}
	relation := &Relation{
		Span: span, Body: b.expr(r.Relation.Body), Free: r.Relation.Free,
		Loops: each(r.Relation.Loops, b.loop), Soft: b.expr(r.Relation.Soft),
	}
	if r.Relation.Labelled {
		relation.Label = b.nameAt(0)
	}
	return relation
}

func (b builder) nameAt(i int) *Name { return &Name{b.code[i].Span, b.code[i].text} }

func (b builder) name(r nameRule) *Name { return b.nameAt(r.Token.Pos.Offset) }

func (b builder) variable(r variableRule) Variable {
	v := Variable{Name: b.name(r.Name), Sizes: each(r.Sizes, b.expr)}
	if r.Values != nil {
		v.Values = b.interval(*r.Values)
	}
	return v
}

func (b builder) loop(r loopRule) Loop { return Loop{b.name(r.Variable), b.interval(r.Range)} }

func (b builder) interval(r rangeRule) Range {
	from, to := b.expr(r.From), b.expr(r.To)
	if to == nil {
		return Range{Span: from.Where(), From: from}
	}
	return Range{from.Where().To(to), from, to}
}

func (b builder) operatorAt(i int) Operator { return Operator{b.code[i].Span, b.code[i].text} }

func (b builder) expr(r *exprRule) Expr {
	if r == nil {
		return nil
	}
	operands, operators := []Expr{b.operand(r.First)}, []Operator(nil)
	for _, operation := range r.Rest {
		operands = append(operands, b.operand(operation.Operand))
		operators = append(operators, b.operatorAt(operation.Operator.Pos.Offset))
	}
	return group(operands, operators, Or)
}

// group joins operands whose operators all bind at least as tightly as level.
func group(operands []Expr, operators []Operator, level Level) Expr {
	if len(operators) == 0 {
		return operands[0]
	}
	atLevel := func(o Operator) bool {
		own, _ := levelOf(o.Text)
		return own == level
	}
	if !slices.ContainsFunc(operators, atLevel) {
		return group(operands, operators, level+1)
	}
	chain := &Chain{Span: operands[0].Where().To(operands[len(operators)]), Level: level}
	start := 0
	for i, operator := range operators {
		if atLevel(operator) {
			chain.Operands = append(chain.Operands, group(operands[start:i+1], operators[start:i], level+1))
			chain.Operators = append(chain.Operators, operator)
			start = i + 1
		}
	}
	chain.Operands = append(chain.Operands, group(operands[start:], operators[start:], level+1))
	return chain
}

func (b builder) operand(r *operandRule) Expr {
	e := b.primary(r, r.Pos.Offset+len(r.Signs))
	for _, suffix := range r.Suffixes {
		e = b.suffix(e, suffix)
	}
	if r.Exponent != nil {
		exponent := b.operand(r.Exponent)
		e = &Chain{e.Where().To(exponent), Power, []Expr{e, exponent}, []Operator{b.operatorAt(r.Exponent.Pos.Offset - 1)}}
	}
	if len(r.Signs) == 0 {
		return e
	}
	negative := false
	for _, sign := range r.Signs {
		negative = negative != (sign == "-")
	}
	return &Signed{b.code[r.Pos.Offset].To(e), negative, e}
}

func (b builder) primary(r *operandRule, at int) Expr {
	switch first := b.code[at]; {
	case r.Paren != nil:
		return &Paren{first.To(b.code[r.Paren.EndPos.Offset]), b.expr(r.Paren)}
	case r.List != nil:
		list := &List{
			Span: first.To(b.code[r.List.Close.Pos.Offset]), Rows: [][]Expr{each(r.List.First.Elements, b.expr)},
			Matrix: len(r.List.Rest) > 0, Loops: each(r.List.Loops, b.loop),
		}
		for _, later := range r.List.Rest {
			if later.Row != nil {
				list.Rows = append(list.Rows, each(later.Row.Elements, b.expr))
			}
		}
		return list
	case first.kind == kindNumber:
		value, _ := strconv.ParseFloat(first.text, 64) // checkTokens has seen that it parses
		return &Number{first.Span, value}
	}
	return b.nameAt(at)
}

func (b builder) suffix(e Expr, r *suffixRule) Expr {
	span := e.Where().To(b.code[r.EndPos.Offset-1])
	switch {
	case r.Prime:
		return &Prime{span, e}
	case r.Subscripts != nil:
		return &Index{span, e, each(r.Subscripts, b.interval)}
	}
	call := &Call{Span: span, Callee: e, Args: each(r.Args, b.expr), After: r.After, Loops: each(r.Loops, b.loop)}
	if r.Over != nil {
		call.Over = b.name(*r.Over)
	}
	return call
}
