//go:build !purego

#include "textflag.h"

// Every kernel walks its vectors in wide blocks of 16 numbers, then in narrow
// blocks of up to 4 under a mask. Within a block the sums stay in registers
// while the list of other vectors is visited.
//
//	DI  dst           CX  numbers left      AX  byte offset of the block
//	SI  own           R8  others            R9  how many others
//	R10 weights       R11 outs              BX  index into others
//	R12 3·BX          DX  others[BX]        R13 outs[BX]
//	Y0-Y3 sums        Y4-Y7 own             Y8  weight        Y14 mask

DATA masks<>+0(SB)/8, $-1
DATA masks<>+8(SB)/8, $-1
DATA masks<>+16(SB)/8, $-1
DATA masks<>+24(SB)/8, $-1
GLOBL masks<>(SB), RODATA|NOPTR, $64

#define UNLESS_AVX2(portable) \
	CMPB ·hasAVX2(SB), $0; \
	JNE  2(PC); \
	JMP  portable(SB)

// MASK covers min(CX, 4) lanes.
#define MASK \
	MOVQ    $4, DX; \
	CMPQ    CX, DX; \
	CMOVQLT CX, DX; \
	NEGQ    DX; \
	LEAQ    masks<>+32(SB), R12; \
	VMOVDQU (R12)(DX*8), Y14

// STORE_NARROW stores min(CX, 4) lanes of y, whose low half is x. A masked store
// would stall the loads that follow it, and is slow on AMD processors.
#define STORE_NARROW(y, x, base) \
	CMPQ         CX, $3; \
	JGT          9(PC); \
	JLT          3(PC); \
	VEXTRACTF128 $1, y, X11; \
	VMOVSD       X11, 16(base)(AX*1); \
	VMOVSD       x, (base)(AX*1); \
	CMPQ         CX, $1; \
	JEQ          4(PC); \
	VMOVHPD      x, 8(base)(AX*1); \
	JMP          2(PC); \
	VMOVUPD      y, (base)(AX*1)

#define OTHER \
	LEAQ (BX)(BX*2), R12; \
	MOVQ (R8)(R12*8), DX

#define ZERO_SUMS \
	VXORPD Y0, Y0, Y0; \
	VXORPD Y1, Y1, Y1; \
	VXORPD Y2, Y2, Y2; \
	VXORPD Y3, Y3, Y3

#define LOAD_OWN \
	VMOVUPD (SI)(AX*1), Y4; \
	VMOVUPD 32(SI)(AX*1), Y5; \
	VMOVUPD 64(SI)(AX*1), Y6; \
	VMOVUPD 96(SI)(AX*1), Y7

#define STORE_SUMS \
	VMOVUPD Y0, (DI)(AX*1); \
	VMOVUPD Y1, 32(DI)(AX*1); \
	VMOVUPD Y2, 64(DI)(AX*1); \
	VMOVUPD Y3, 96(DI)(AX*1)

// GAP leaves weight·(own − other) in Y9 and adds it to sum.
#define GAP(at, own, sum) \
	VSUBPD at(DX)(AX*1), own, Y9; \
	VMULPD Y8, Y9, Y9; \
	VADDPD Y9, sum, sum

#define MASKED_GAP \
	VMASKMOVPD (DX)(AX*1), Y14, Y9; \
	VSUBPD     Y9, Y4, Y9; \
	VMULPD     Y8, Y9, Y9; \
	VADDPD     Y9, Y0, Y0

#define WIDE_GAPS \
	GAP(0, Y4, Y0); \
	GAP(32, Y5, Y1); \
	GAP(64, Y6, Y2); \
	GAP(96, Y7, Y3)

// FOR_OTHERS and END_OTHERS enclose one pass over the list.
#define FOR_OTHERS(loop, test) \
	XORQ BX, BX; \
	JMP  test; \
loop: \
	OTHER

#define END_OTHERS(loop, test) \
	INCQ BX; \
test: \
	CMPQ BX, R9; \
	JLT  loop

#define WIDE \
	XORQ AX, AX; \
wide: \
	CMPQ CX, $16; \
	JLT  narrow

#define NARROW \
	ADDQ  $128, AX; \
	SUBQ  $16, CX; \
	JMP   wide; \
narrow: \
	TESTQ CX, CX; \
	JLE   done; \
	MASK; \
	VXORPD Y0, Y0, Y0

#define FINISH \
	ADDQ $32, AX; \
	SUBQ $4, CX; \
	JMP  narrow; \
done: \
	VZEROUPPER

TEXT ·laplacian(SB), NOSPLIT, $0-96
	UNLESS_AVX2(·laplacianPortable)
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ own_base+24(FP), SI
	MOVQ others_base+48(FP), R8
	MOVQ others_len+56(FP), R9
	MOVQ weights_base+72(FP), R10
	WIDE
	ZERO_SUMS
	LOAD_OWN
	FOR_OTHERS(wideLoop, wideTest)
	VBROADCASTSD (R10)(BX*8), Y8
	WIDE_GAPS
	END_OTHERS(wideLoop, wideTest)
	STORE_SUMS
	NARROW
	VMASKMOVPD (SI)(AX*1), Y14, Y4
	FOR_OTHERS(narrowLoop, narrowTest)
	VBROADCASTSD (R10)(BX*8), Y8
	MASKED_GAP
	END_OTHERS(narrowLoop, narrowTest)
	STORE_NARROW(Y0, X0, DI)
	FINISH
	RET

// DESCEND turns sum into own − step·sum.
#define DESCEND(own, sum) \
	VMULPD Y10, sum, sum; \
	VSUBPD sum, own, sum

TEXT ·diffuse(SB), NOSPLIT, $0-80
	UNLESS_AVX2(·diffusePortable)
	MOVQ own_base+0(FP), SI
	MOVQ own_len+8(FP), CX
	MOVQ others_base+24(FP), R8
	MOVQ others_len+32(FP), R9
	MOVQ weights_base+48(FP), R10
	VBROADCASTSD step+72(FP), Y10
	MOVQ SI, DI
	WIDE
	ZERO_SUMS
	LOAD_OWN
	FOR_OTHERS(wideLoop, wideTest)
	VBROADCASTSD (R10)(BX*8), Y8
	WIDE_GAPS
	END_OTHERS(wideLoop, wideTest)
	DESCEND(Y4, Y0)
	DESCEND(Y5, Y1)
	DESCEND(Y6, Y2)
	DESCEND(Y7, Y3)
	STORE_SUMS
	NARROW
	VMASKMOVPD (SI)(AX*1), Y14, Y4
	FOR_OTHERS(narrowLoop, narrowTest)
	VBROADCASTSD (R10)(BX*8), Y8
	MASKED_GAP
	END_OTHERS(narrowLoop, narrowTest)
	DESCEND(Y4, Y0)
	STORE_NARROW(Y0, X0, DI)
	FINISH
	RET

#define SCATTER(at, own, sum) \
	GAP(at, own, sum); \
	VMOVUPD at(R13)(AX*1), Y10; \
	VSUBPD  Y9, Y10, Y10; \
	VMOVUPD Y10, at(R13)(AX*1)

TEXT ·scatter(SB), NOSPLIT, $0-120
	UNLESS_AVX2(·scatterPortable)
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ own_base+24(FP), SI
	MOVQ others_base+48(FP), R8
	MOVQ others_len+56(FP), R9
	MOVQ weights_base+72(FP), R10
	MOVQ outs_base+96(FP), R11
	WIDE
	ZERO_SUMS
	LOAD_OWN
	FOR_OTHERS(wideLoop, wideTest)
	MOVQ (R11)(R12*8), R13
	VBROADCASTSD (R10)(BX*8), Y8
	SCATTER(0, Y4, Y0)
	SCATTER(32, Y5, Y1)
	SCATTER(64, Y6, Y2)
	SCATTER(96, Y7, Y3)
	END_OTHERS(wideLoop, wideTest)
	STORE_SUMS
	NARROW
	VMASKMOVPD (SI)(AX*1), Y14, Y4
	FOR_OTHERS(narrowLoop, narrowTest)
	MOVQ (R11)(R12*8), R13
	VBROADCASTSD (R10)(BX*8), Y8
	MASKED_GAP
	VMASKMOVPD (R13)(AX*1), Y14, Y10
	VSUBPD Y9, Y10, Y10
	STORE_NARROW(Y10, X10, R13)
	END_OTHERS(narrowLoop, narrowTest)
	STORE_NARROW(Y0, X0, DI)
	FINISH
	RET

#define WEIGH(at, sum) \
	VMULPD at(DX)(AX*1), Y8, Y9; \
	VADDPD Y9, sum, sum

TEXT ·sum(SB), NOSPLIT, $0-72
	UNLESS_AVX2(·sumPortable)
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ others_base+24(FP), R8
	MOVQ others_len+32(FP), R9
	MOVQ weights_base+48(FP), R10
	WIDE
	ZERO_SUMS
	FOR_OTHERS(wideLoop, wideTest)
	VBROADCASTSD (R10)(BX*8), Y8
	WEIGH(0, Y0)
	WEIGH(32, Y1)
	WEIGH(64, Y2)
	WEIGH(96, Y3)
	END_OTHERS(wideLoop, wideTest)
	STORE_SUMS
	NARROW
	FOR_OTHERS(narrowLoop, narrowTest)
	VBROADCASTSD (R10)(BX*8), Y8
	VMASKMOVPD (DX)(AX*1), Y14, Y9
	VMULPD Y8, Y9, Y9
	VADDPD Y9, Y0, Y0
	END_OTHERS(narrowLoop, narrowTest)
	STORE_NARROW(Y0, X0, DI)
	FINISH
	RET

#define TAKE(at, sum) \
	VADDPD  at(DX)(AX*1), sum, sum; \
	VMOVUPD Y10, at(DX)(AX*1)

TEXT ·drain(SB), NOSPLIT, $0-48
	UNLESS_AVX2(·drainPortable)
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ others_base+24(FP), R8
	MOVQ others_len+32(FP), R9
	VXORPD Y10, Y10, Y10
	WIDE
	ZERO_SUMS
	FOR_OTHERS(wideLoop, wideTest)
	TAKE(0, Y0)
	TAKE(32, Y1)
	TAKE(64, Y2)
	TAKE(96, Y3)
	END_OTHERS(wideLoop, wideTest)
	STORE_SUMS
	NARROW
	FOR_OTHERS(narrowLoop, narrowTest)
	VMASKMOVPD (DX)(AX*1), Y14, Y9
	VADDPD Y9, Y0, Y0
	STORE_NARROW(Y10, X10, DX)
	END_OTHERS(narrowLoop, narrowTest)
	STORE_NARROW(Y0, X0, DI)
	FINISH
	RET

// Here SI, R8 and R9 are x, y and z, and Y4 to Y6 their factors.
#define COMBINE(at, sum) \
	VMULPD at(SI)(AX*1), Y4, sum; \
	VMULPD at(R8)(AX*1), Y5, Y9; \
	VADDPD Y9, sum, sum; \
	VMULPD at(R9)(AX*1), Y6, Y9; \
	VADDPD Y9, sum, sum

TEXT ·combine(SB), NOSPLIT, $0-120
	UNLESS_AVX2(·combinePortable)
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	VBROADCASTSD a+24(FP), Y4
	MOVQ x_base+32(FP), SI
	VBROADCASTSD b+56(FP), Y5
	MOVQ y_base+64(FP), R8
	VBROADCASTSD c+88(FP), Y6
	MOVQ z_base+96(FP), R9
	WIDE
	COMBINE(0, Y0)
	COMBINE(32, Y1)
	COMBINE(64, Y2)
	COMBINE(96, Y3)
	STORE_SUMS
	NARROW
	VMASKMOVPD (SI)(AX*1), Y14, Y0
	VMULPD Y4, Y0, Y0
	VMASKMOVPD (R8)(AX*1), Y14, Y9
	VMULPD Y5, Y9, Y9
	VADDPD Y9, Y0, Y0
	VMASKMOVPD (R9)(AX*1), Y14, Y9
	VMULPD Y6, Y9, Y9
	VADDPD Y9, Y0, Y0
	STORE_NARROW(Y0, X0, DI)
	FINISH
	RET

// integrate has only narrow blocks. R14 is received, R15 is z, and Y5 to Y7 hold
// step, p and q. Y1 gathers the additions and then holds z̃; Y0 and Y2 are the
// Laplacian's two parts.
TEXT ·integrate(SB), NOSPLIT, $0-192
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ z_base+24(FP), R15
	MOVQ own_base+48(FP), SI
	MOVQ others_base+72(FP), R8
	MOVQ weights_base+96(FP), R10
	MOVQ received_base+120(FP), R14
	VBROADCASTSD step+168(FP), Y5
	VBROADCASTSD p+176(FP), Y6
	VBROADCASTSD q+184(FP), Y7
	VXORPD Y12, Y12, Y12
	XORQ AX, AX
narrow:
	TESTQ CX, CX
	JLE   done
	MASK
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VMASKMOVPD (SI)(AX*1), Y14, Y4
	MOVQ received_len+128(FP), R9
	FOR_OTHERS(lowerLoop, lowerTest)
	VBROADCASTSD (R10)(BX*8), Y8
	MASKED_GAP
	MOVQ (R14)(R12*8), R13
	VMASKMOVPD (R13)(AX*1), Y14, Y9
	VADDPD Y9, Y1, Y1
	STORE_NARROW(Y12, X12, R13)
	END_OTHERS(lowerLoop, lowerTest)
	VMOVAPD Y0, Y2
	VXORPD Y0, Y0, Y0
	MOVQ others_len+80(FP), R9
	MOVQ outs_base+144(FP), R11
	JMP  higherTest
higherLoop:
	OTHER
	MOVQ (R11), R13
	ADDQ $24, R11
	VBROADCASTSD (R10)(BX*8), Y8
	MASKED_GAP
	VMASKMOVPD (R13)(AX*1), Y14, Y10
	VSUBPD Y9, Y10, Y10
	STORE_NARROW(Y10, X10, R13)
	END_OTHERS(higherLoop, higherTest)
	VMASKMOVPD (R15)(AX*1), Y14, Y9
	VMULPD Y5, Y1, Y1
	VADDPD Y1, Y9, Y1
	VADDPD Y0, Y2, Y2
	VMULPD Y5, Y0, Y0
	VADDPD Y0, Y1, Y0
	STORE_NARROW(Y0, X0, R15)
	VMULPD Y6, Y1, Y1
	VMULPD Y7, Y2, Y2
	VSUBPD Y2, Y1, Y1
	STORE_NARROW(Y1, X1, DI)
	FINISH
	RET
