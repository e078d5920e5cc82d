package syntax

import (
	"errors"
	"sync"

	"github.com/alecthomas/participle/v2"
	"github.com/alecthomas/participle/v2/lexer"
)

// The grammar needs no lookahead, so it takes linear time and fails on the very
// token that is wrong. The offset in a position is the index of a token.

type statementRule struct {
	Time       *timeRule       `parser:"  @@"`
	Phase      *phaseRule      `parser:"| @@"`
	Variables  *variablesRule  `parser:"| @@"`
	Definition *definitionRule `parser:"| @@"`
	Objective  *objectiveRule  `parser:"| @@"`
	Guess      *guessRule      `parser:"| @@"`
	Option     *optionRule     `parser:"| @@"`
	Relation   *relationRule   `parser:"| @@"`
}

type timeRule struct {
	Name  nameRule   `parser:"'time' @@"`
	Nodes *exprRule  `parser:"( 'at':Word @@"`
	Range *rangeRule `parser:"| 'in' @@ )"`
	Steps *exprRule  `parser:"('steps' @@)?"`
}

type phaseRule struct {
	Name  nameRule  `parser:"'phase':Word @@"`
	Range rangeRule `parser:"'in' @@"`
	Steps *exprRule `parser:"('steps' @@)?"`
}

type variablesRule struct {
	Keyword string         `parser:"@('state' | 'control' | 'param' | 'algebraic':Word)"`
	List    []variableRule `parser:"@@ (',' @@)*"`
}

type variableRule struct {
	Name   nameRule    `parser:"@@"`
	Sizes  []*exprRule `parser:"('[' @@ (',' @@)* ']')?"`
	Values *rangeRule  `parser:"('in' @@)?"`
}

type definitionRule struct {
	Keyword string     `parser:"@('const' | 'data' | 'let')"`
	Name    nameRule   `parser:"@@"`
	Params  []nameRule `parser:"('(' @@ (',' @@)* ')')?"`
	Value   *exprRule  `parser:"('=' @@)?"`
}

type objectiveRule struct {
	Keyword string    `parser:"@('minimize' | 'maximize')"`
	Value   *exprRule `parser:"@@"`
}

type guessRule struct {
	Target *operandRule `parser:"'guess' @@"`
	Value  *exprRule    `parser:"'=' @@"`
	Loops  []loopRule   `parser:"@@*"`
}

type optionRule struct {
	Name  nameRule  `parser:"'option' @@"`
	Value *exprRule `parser:"'=' @@"`
}

type relationRule struct {
	Labelled bool       `parser:"(@Label ':')?"`
	Body     *exprRule  `parser:"@@"`
	Free     bool       `parser:"@'free'?"`
	Loops    []loopRule `parser:"@@*"`
	Soft     *exprRule  `parser:"('soft' @@)?"`
}

type nameRule struct {
	Token lexer.Token `parser:"@Name"`
}

type loopRule struct {
	Variable nameRule  `parser:"'for' @@"`
	Range    rangeRule `parser:"'in' @@"`
}

type rangeRule struct {
	From *exprRule `parser:"@@"`
	To   *exprRule `parser:"('..' @@)?"`
}

// exprRule is flat. Its operators are grouped by level afterwards, which
// costs far less than a rule for each level.
type exprRule struct {
	First  *operandRule    `parser:"@@"`
	Rest   []operationRule `parser:"@@*"`
	EndPos lexer.Position
}

type operationRule struct {
	Operator lexer.Token  `parser:"@(Operator | Sign)"`
	Operand  *operandRule `parser:"@@"`
}

type operandRule struct {
	Pos      lexer.Position
	Signs    []string      `parser:"@Sign*"`
	Atom     bool          `parser:"( @(Number | Name)"`
	Paren    *exprRule     `parser:"| '(' @@ ')'"`
	List     *listRule     `parser:"| @@ )"`
	Suffixes []*suffixRule `parser:"@@*"`
	Exponent *operandRule  `parser:"(('^' | '.^') @@)?"`
}

type listRule struct {
	First rowRule        `parser:"'[' @@"`
	Rest  []laterRowRule `parser:"@@*"`
	Loops []loopRule     `parser:"@@*"`
	Close lexer.Token    `parser:"@']'"`
}

type rowRule struct {
	Elements []*exprRule `parser:"@@ (',' @@?)*"`
}

type laterRowRule struct {
	Row *rowRule `parser:"';' @@?"`
}

type suffixRule struct {
	Prime      bool        `parser:"  @\"'\""`
	Subscripts []rangeRule `parser:"| '[' @@ (',' @@)* ']'"`
	Args       []*exprRule `parser:"| '(' @@ (',' @@)*"`
	After      bool        `parser:"  @After?"`
	Loops      []loopRule  `parser:"  @@*"`
	Over       *nameRule   `parser:"  ('over' @@)? ')'"`
	EndPos     lexer.Position
}

// The types of token that the grammar names.
const (
	typeOther lexer.TokenType = iota + 1
	typeName
	typeLabel
	typeNumber
	typeSign
	typeOperator
	typeWord
	typeAfter
)

// vocabulary names the types of token. The parser is given tokens, never text.
type vocabulary struct{ lexer.Definition }

func (vocabulary) Symbols() map[string]lexer.TokenType {
	return map[string]lexer.TokenType{
		"EOF": lexer.EOF, "Name": typeName, "Label": typeLabel, "Number": typeNumber, "Sign": typeSign, "Operator": typeOperator,
		"Word": typeWord, "After": typeAfter,
	}
}

func (t token) grammarType() lexer.TokenType {
	switch {
	case t.kind == kindEnd:
		return lexer.EOF
	case t.kind == kindName:
		return typeName
	case t.kind == kindLabel:
		return typeLabel
	case t.kind == kindKeyword && t.is(placedWords...):
		return typeWord
	case t.kind == kindAfter:
		return typeAfter
	case t.kind == kindNumber:
		return typeNumber
	case t.is("+", "-"):
		return typeSign
	case t.isOperator() && !t.is("^", ".^"):
		return typeOperator
	}
	return typeOther
}

// feed hands a statement to the parser.
type feed struct {
	code tokens
	next int
}

func (f *feed) Next() (lexer.Token, error) {
	t := f.code.at(f.next)
	f.next++
	return lexer.Token{Type: t.grammarType(), Value: t.text, Pos: lexer.Position{Offset: f.next - 1}}, nil
}

var grammar = sync.OnceValue(func() *participle.Parser[statementRule] {
	return participle.MustBuild[statementRule](participle.Lexer(vocabulary{}), participle.UseLookahead(0))
})

// match parses a statement. If it cannot, it returns nil and the index of the token that does not fit.
func (ts tokens) match() (rule *statementRule, misfit int) {
	stream, err := lexer.Upgrade(&feed{code: ts})
	if err == nil {
		rule, err = grammar().ParseFromLexer(stream)
	}
	if err == nil {
		return rule, 0
	}
	if positioned, ok := errors.AsType[participle.Error](err); ok {
		misfit = positioned.Position().Offset
	}
	return nil, misfit
}
