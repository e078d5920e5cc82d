package vector

import "github.com/ocpc/ocpc/symbolic"

// value is the result of an instruction, named by its place in the builder.
type value int32

const none value = -1

// instruction is one machine instruction before it has registers.
type instruction struct {
	op    opcode
	array symbolic.Array
	// number is an index into the array, the place of a constant or table in
	// the builder's list, or the length of a shift.
	number int32
	args   [3]value
}

func (in *instruction) operands() []value { return in.args[:forms[in.op].arity] }

type opcode uint8

const (
	// The first three stay in memory until a user needs them.
	opConstant opcode = iota
	opLoad
	opBroadcast

	opLoadHalves // two elements each of a node and of the node after next
	opGather     // table entries, by integers
	opIndex      // a table entry in scalar code, by a float

	opAdd
	opSub
	opMul
	opDiv
	opSqrt
	opMin // the second argument, if either is NaN
	opMax // likewise
	opFloor
	opCeil
	opMulAdd    // a·b + c
	opMulSub    // a·b - c
	opNegMulAdd // c - a·b

	opLess
	opLessEq
	opEqual
	opUnordered
	opAnd
	opOr
	opXor
	opAndNot // b without the bits of a
	opBlend  // b where c has its sign bit, otherwise a
	opAddBits
	opSubBits
	opShiftLeft
	opShiftRight

	opEvenLanes // a0 b0 a2 b2
	opOddLanes  // a1 b1 a3 b3
	opLowHalves
	opHighHalves
	opHighHalf

	// The rest have no result.
	opStore
	opStoreLowHalf
	opStoreHighHalf
	opStoreLane0
	opStoreLane1
	opGiveUp // if a and b share a sign bit
)

func (op opcode) inMemory() bool  { return op <= opBroadcast }
func (op opcode) isFused() bool   { return opMulAdd <= op && op <= opNegMulAdd }
func (op opcode) onlyMoves() bool { return op >= opEvenLanes }
func (op opcode) hasResult() bool { return op < opStore }

// form says how an operation is written and what it costs.
type form struct {
	mnemonic  string
	immediate string
	arity     int
	// latency is in cycles, typical of processors with AVX2.
	latency int
	// arithmetic operations take the suffix PD or SD. The others read whole registers.
	arithmetic bool
	commutes   bool
}

var forms = [...]form{
	opConstant:   {},
	opLoad:       {},
	opBroadcast:  {},
	opLoadHalves: {latency: 2},
	opGather:     {mnemonic: "VGATHERQPD", arity: 2, latency: 20},
	opIndex:      {mnemonic: "VCVTTSD2SIQ", arity: 1, latency: 14},

	opAdd:       {mnemonic: "VADD", arity: 2, latency: 3, arithmetic: true, commutes: true},
	opSub:       {mnemonic: "VSUB", arity: 2, latency: 3, arithmetic: true},
	opMul:       {mnemonic: "VMUL", arity: 2, latency: 3, arithmetic: true, commutes: true},
	opDiv:       {mnemonic: "VDIV", arity: 2, latency: 13, arithmetic: true},
	opSqrt:      {mnemonic: "VSQRT", arity: 1, latency: 20, arithmetic: true},
	opMin:       {mnemonic: "VMIN", arity: 2, latency: 2, arithmetic: true},
	opMax:       {mnemonic: "VMAX", arity: 2, latency: 2, arithmetic: true},
	opFloor:     {mnemonic: "VROUND", immediate: "$9", arity: 1, latency: 4, arithmetic: true},
	opCeil:      {mnemonic: "VROUND", immediate: "$10", arity: 1, latency: 4, arithmetic: true},
	opMulAdd:    {mnemonic: "VFMADD", arity: 3, latency: 4, arithmetic: true, commutes: true},
	opMulSub:    {mnemonic: "VFMSUB", arity: 3, latency: 4, arithmetic: true, commutes: true},
	opNegMulAdd: {mnemonic: "VFNMADD", arity: 3, latency: 4, arithmetic: true, commutes: true},

	opLess:       {mnemonic: "VCMP", immediate: "$1", arity: 2, latency: 2, arithmetic: true},
	opLessEq:     {mnemonic: "VCMP", immediate: "$2", arity: 2, latency: 2, arithmetic: true},
	opEqual:      {mnemonic: "VCMP", immediate: "$0", arity: 2, latency: 2, arithmetic: true, commutes: true},
	opUnordered:  {mnemonic: "VCMP", immediate: "$3", arity: 2, latency: 2, arithmetic: true, commutes: true},
	opAnd:        {mnemonic: "VANDPD", arity: 2, latency: 1, commutes: true},
	opOr:         {mnemonic: "VORPD", arity: 2, latency: 1, commutes: true},
	opXor:        {mnemonic: "VXORPD", arity: 2, latency: 1, commutes: true},
	opAndNot:     {mnemonic: "VANDNPD", arity: 2, latency: 1},
	opBlend:      {mnemonic: "VBLENDVPD", arity: 3, latency: 2},
	opAddBits:    {mnemonic: "VPADDQ", arity: 2, latency: 1, commutes: true},
	opSubBits:    {mnemonic: "VPSUBQ", arity: 2, latency: 1},
	opShiftLeft:  {mnemonic: "VPSLLQ", arity: 1, latency: 1},
	opShiftRight: {mnemonic: "VPSRLQ", arity: 1, latency: 1},

	opEvenLanes:  {mnemonic: "VUNPCKLPD", arity: 2, latency: 1},
	opOddLanes:   {mnemonic: "VUNPCKHPD", arity: 2, latency: 1},
	opLowHalves:  {mnemonic: "VPERM2F128", immediate: "$0x20", arity: 2, latency: 3},
	opHighHalves: {mnemonic: "VPERM2F128", immediate: "$0x31", arity: 2, latency: 3},
	opHighHalf:   {mnemonic: "VEXTRACTF128", immediate: "$1", arity: 1, latency: 3},

	opStore:         {arity: 1},
	opStoreLowHalf:  {mnemonic: "VMOVUPD", arity: 1},
	opStoreHighHalf: {mnemonic: "VEXTRACTF128", immediate: "$1", arity: 1},
	opStoreLane0:    {mnemonic: "VMOVSD", arity: 1},
	opStoreLane1:    {mnemonic: "VMOVHPD", arity: 1},
	opGiveUp:        {mnemonic: "VTESTPD", arity: 2},
}
