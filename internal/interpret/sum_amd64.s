//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// func sumAVX2(r unsafe.Pointer, sums *mulAdd, count int)
TEXT ·sumAVX2(SB), NOSPLIT, $0-24
	MOVQ r+0(FP), DI
	MOVQ sums+8(FP), SI
	MOVQ count+16(FP), CX

next:
	MOVL mulAdd_a(SI), AX
	MOVL mulAdd_b(SI), BX
	MOVL mulAdd_c(SI), DX
	MOVL mulAdd_to(SI), R8
	SHLQ $6, AX
	SHLQ $6, BX
	SHLQ $6, DX
	SHLQ $6, R8

	VBROADCASTSD mulAdd_sign(SI), Y2
	VMULPD       (DI)(AX*1), Y2, Y0
	VMULPD       32(DI)(AX*1), Y2, Y1
	VMULPD       (DI)(BX*1), Y0, Y0
	VMULPD       32(DI)(BX*1), Y1, Y1
	VADDPD       (DI)(DX*1), Y0, Y0
	VADDPD       32(DI)(DX*1), Y1, Y1
	VMOVUPD      Y0, (DI)(R8*1)
	VMOVUPD      Y1, 32(DI)(R8*1)

	ADDQ $mulAdd__size, SI
	DECQ CX
	JNZ  next
	VZEROUPPER
	RET
