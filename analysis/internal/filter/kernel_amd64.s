#include "textflag.h"

// A vector loaded n values before the middle of masks has its first n lanes set.
DATA masks<>+0(SB)/8, $-1
DATA masks<>+8(SB)/8, $-1
DATA masks<>+16(SB)/8, $-1
DATA masks<>+24(SB)/8, $-1
GLOBL masks<>(SB), RODATA|NOPTR, $64

// UNLESS_VECTORS hands the call to a plain version. For the kernels that take a few
// values at a time, choosing in Go would cost a second call.
#define UNLESS_VECTORS(plain) \
	CMPB ·vectors(SB), $0; \
	JNE  2(PC);            \
	JMP  plain

// func dot(a, b []float32) float32
TEXT ·dot(SB), NOSPLIT, $0-52
	UNLESS_VECTORS(·dotPlain(SB))
	MOVQ   a_base+0(FP), SI
	MOVQ   a_len+8(FP), CX
	MOVQ   b_base+24(FP), DI
	VXORPS Y0, Y0, Y0
	JMP    test

vector:
	VMOVUPS (SI), Y1
	VMULPS  (DI), Y1, Y1
	VADDPS  Y1, Y0, Y0
	ADDQ    $32, SI
	ADDQ    $32, DI
	SUBQ    $8, CX

test:
	CMPQ       CX, $8
	JGE        vector
	NEGQ       CX
	JZ         sum
	LEAQ       masks<>+32(SB), AX
	VMOVUPS    (AX)(CX*4), Y3
	VMASKMOVPS (SI), Y3, Y1
	VMASKMOVPS (DI), Y3, Y2
	VMULPS     Y2, Y1, Y1
	VADDPS     Y1, Y0, Y0

sum:
	VEXTRACTF128 $1, Y0, X1
	VADDPS       X1, X0, X0
	VMOVHLPS     X0, X0, X1
	VADDPS       X1, X0, X0
	VMOVSHDUP    X0, X1
	VADDSS       X1, X0, X0
	VMOVSS       X0, ret+48(FP)
	VZEROUPPER
	RET

#define TAP(at, sum) \
	VMULPS at, Y4, Y5; \
	VADDPS Y5, sum, sum

// func slideAVX2(dst, kernel, x []float32)
TEXT ·slideAVX2(SB), NOSPLIT, $0-72
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ kernel_base+24(FP), BX
	MOVQ kernel_len+32(FP), DX
	MOVQ x_base+48(FP), SI

four:
	CMPQ   CX, $32
	JLT    rest
	VXORPS Y0, Y0, Y0
	VXORPS Y1, Y1, Y1
	VXORPS Y2, Y2, Y2
	VXORPS Y3, Y3, Y3
	XORQ   AX, AX

fourTaps:
	VBROADCASTSS (BX)(AX*4), Y4
	TAP(0(SI)(AX*4), Y0)
	TAP(32(SI)(AX*4), Y1)
	TAP(64(SI)(AX*4), Y2)
	TAP(96(SI)(AX*4), Y3)
	INCQ         AX
	CMPQ         AX, DX
	JLT          fourTaps
	VMOVUPS      Y0, (DI)
	VMOVUPS      Y1, 32(DI)
	VMOVUPS      Y2, 64(DI)
	VMOVUPS      Y3, 96(DI)
	ADDQ         $128, SI
	ADDQ         $128, DI
	SUBQ         $32, CX
	JMP          four

	// The rest goes two vectors at a time, each moved back if it would pass the end.
rest:
	TESTQ   CX, CX
	JLE     done
	LEAQ    -8(CX), R10
	XORQ    R8, R8
	MOVQ    $8, R9
	CMPQ    R10, R8
	CMOVQLT R10, R8
	CMPQ    R10, R9
	CMOVQLT R10, R9
	LEAQ    (SI)(R8*4), R10
	LEAQ    (SI)(R9*4), R11
	VXORPS  Y0, Y0, Y0
	VXORPS  Y1, Y1, Y1
	XORQ    AX, AX

twoTaps:
	VBROADCASTSS (BX)(AX*4), Y4
	TAP((R10)(AX*4), Y0)
	TAP((R11)(AX*4), Y1)
	INCQ         AX
	CMPQ         AX, DX
	JLT          twoTaps
	VMOVUPS      Y0, (DI)(R8*4)
	VMOVUPS      Y1, (DI)(R9*4)
	ADDQ         $64, SI
	ADDQ         $64, DI
	SUBQ         $16, CX
	JMP          rest

done:
	VZEROUPPER
	RET

// func addScaled(dst []float32, gain float32, x []float32)
TEXT ·addScaled(SB), NOSPLIT, $0-56
	UNLESS_VECTORS(·addScaledPlain(SB))
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), CX
	VBROADCASTSS gain+24(FP), Y0
	MOVQ         x_base+32(FP), SI
	CMPQ         CX, $8
	JLT          single

	// The last vector may overlap the one before, so it is worked out first and stored last.
	LEAQ   -32(DI)(CX*4), AX
	VMULPS -32(SI)(CX*4), Y0, Y2
	VADDPS (AX), Y2, Y2
	JMP    test

vector:
	VMULPS  (SI), Y0, Y1
	VADDPS  (DI), Y1, Y1
	VMOVUPS Y1, (DI)
	ADDQ    $32, SI
	ADDQ    $32, DI

test:
	CMPQ    DI, AX
	JCS     vector
	VMOVUPS Y2, (AX)
	JMP     done

single:
	DECQ   CX
	JLT    done
	VMULSS (SI)(CX*4), X0, X1
	VADDSS (DI)(CX*4), X1, X1
	VMOVSS X1, (DI)(CX*4)
	JMP    single

done:
	VZEROUPPER
	RET

// func addDifference(dst []float32, gain float32, a, b []float32)
TEXT ·addDifference(SB), NOSPLIT, $0-80
	UNLESS_VECTORS(·addDifferencePlain(SB))
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), CX
	VBROADCASTSS gain+24(FP), Y0
	MOVQ         a_base+32(FP), SI
	MOVQ         b_base+56(FP), DX
	CMPQ         CX, $8
	JLT          single

	// The last vector goes as in addScaled.
	LEAQ    -32(DI)(CX*4), AX
	VMOVUPS -32(SI)(CX*4), Y2
	VSUBPS  -32(DX)(CX*4), Y2, Y2
	VMULPS  Y2, Y0, Y2
	VADDPS  (AX), Y2, Y2
	JMP     test

vector:
	VMOVUPS (SI), Y1
	VSUBPS  (DX), Y1, Y1
	VMULPS  Y1, Y0, Y1
	VADDPS  (DI), Y1, Y1
	VMOVUPS Y1, (DI)
	ADDQ    $32, SI
	ADDQ    $32, DX
	ADDQ    $32, DI

test:
	CMPQ    DI, AX
	JCS     vector
	VMOVUPS Y2, (AX)
	JMP     done

single:
	DECQ   CX
	JLT    done
	VMOVSS (SI)(CX*4), X1
	VSUBSS (DX)(CX*4), X1, X1
	VMULSS X1, X0, X1
	VADDSS (DI)(CX*4), X1, X1
	VMOVSS X1, (DI)(CX*4)
	JMP    single

done:
	VZEROUPPER
	RET

// PAIRS fills each of Y8 to Y11 with two successive taps, over and over.
#define PAIRS(taps) \
	VBROADCASTSD 0(taps), Y8;   \
	VBROADCASTSD 8(taps), Y9;   \
	VBROADCASTSD 16(taps), Y10; \
	VBROADCASTSD 24(taps), Y11

// DOWN leaves in sum the terms of a pair of taps for eight values.
#define DOWN(at, pair, sum) \
	VMULPS  at(SI), pair, sum;     \
	VMULPS  (at+32)(SI), pair, Y4; \
	VHADDPS Y4, sum, sum

// func decimateAVX2(dst []float32, taps *[8]float32, x []float32)
TEXT ·decimateAVX2(SB), NOSPLIT, $0-56
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ taps+24(FP), AX
	MOVQ x_base+32(FP), SI
	PAIRS(AX)

vector:
	DOWN(0, Y8, Y0)
	DOWN(8, Y9, Y1)
	DOWN(16, Y10, Y2)
	DOWN(24, Y11, Y3)
	VADDPS  Y1, Y0, Y0
	VADDPS  Y3, Y2, Y2
	VADDPS  Y2, Y0, Y0
	VPERMPD $0xd8, Y0, Y0
	VMOVUPS Y0, (DI)
	ADDQ    $64, SI
	ADDQ    $32, DI
	SUBQ    $8, CX
	JNZ     vector
	VZEROUPPER
	RET

// UP leaves in term four values, each twice, times a pair of taps.
#define UP(at, pair, term) \
	VPMOVZXDQ at(SI), term; \
	VMOVSLDUP term, term;   \
	VMULPS    pair, term, term

// func expandAVX2(dst []float32, taps *[8]float32, x []float32)
TEXT ·expandAVX2(SB), NOSPLIT, $0-56
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ taps+24(FP), AX
	MOVQ x_base+32(FP), SI
	PAIRS(AX)

vector:
	UP(0, Y11, Y0)
	UP(4, Y10, Y1)
	UP(8, Y9, Y2)
	UP(12, Y8, Y3)
	VADDPS  Y1, Y0, Y0
	VADDPS  Y3, Y2, Y2
	VADDPS  Y2, Y0, Y0
	VMOVUPS Y0, (DI)
	ADDQ    $16, SI
	ADDQ    $32, DI
	SUBQ    $8, CX
	JNZ     vector
	VZEROUPPER
	RET

// FOLD leaves in the first lane of x the extreme of all lanes of y, which holds it.
#define FOLD(extreme, y, x) \
	VEXTRACTI128 $1, y, X4;    \
	extreme      X4, x, x;     \
	VPSHUFD      $0x4e, x, X4; \
	extreme      X4, x, x;     \
	VPSHUFD      $0xb1, x, X4; \
	extreme      X4, x, x

// func extremesAVX2(lows, highs, x []float32)
TEXT ·extremesAVX2(SB), NOSPLIT, $0-72
	MOVQ     lows_base+0(FP), DI
	MOVQ     lows_len+8(FP), CX
	MOVQ     highs_base+24(FP), DX
	MOVQ     x_base+48(FP), SI
	VPCMPEQD Y5, Y5, Y5
	VPSRLD   $1, Y5, Y5

run:
	VPAND   (SI), Y5, Y0
	VPAND   32(SI), Y5, Y1
	VPMINUD Y0, Y1, Y2
	VPMAXUD Y0, Y1, Y3
	FOLD(VPMINUD, Y2, X2)
	FOLD(VPMAXUD, Y3, X3)
	VMOVSS  X2, (DI)
	VMOVSS  X3, (DX)
	ADDQ    $64, SI
	ADDQ    $4, DI
	ADDQ    $4, DX
	DECQ    CX
	JNZ     run
	VZEROUPPER
	RET

// func halveAVX2(dst, x []float32)
TEXT ·halveAVX2(SB), NOSPLIT, $0-48
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), CX
	MOVQ         x_base+24(FP), SI
	MOVL         $0x3e800000, AX    // 0.25
	VMOVD        AX, X5
	VPBROADCASTD X5, Y5

vector:
	// Add each value to the next, then those sums in pairs.
	VMOVUPS (SI), Y0
	VMOVUPS 32(SI), Y1
	VADDPS  4(SI), Y0, Y0
	VADDPS  36(SI), Y1, Y1
	VHADDPS Y1, Y0, Y0
	VPERMPD $0xd8, Y0, Y0
	VMULPS  Y5, Y0, Y0
	VMOVUPS Y0, (DI)
	ADDQ    $64, SI
	ADDQ    $32, DI
	SUBQ    $8, CX
	JNZ     vector
	VZEROUPPER
	RET

// func bendPowerAVX2(dst, x []float32, lag int)
TEXT ·bendPowerAVX2(SB), NOSPLIT, $0-56
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ x_base+24(FP), SI
	MOVQ lag+48(FP), AX

vector:
	VMOVUPS (SI)(AX*4), Y0
	VSUBPS  (SI), Y0, Y1
	VSUBPS  (SI)(AX*8), Y0, Y0
	VADDPS  Y0, Y1, Y0
	VMULPS  Y0, Y0, Y0
	VMOVUPS Y0, (DI)
	ADDQ    $32, SI
	ADDQ    $32, DI
	SUBQ    $8, CX
	JNZ     vector
	VZEROUPPER
	RET

// func rootAVX2(x []float32)
TEXT ·rootAVX2(SB), NOSPLIT, $0-24
	MOVQ x_base+0(FP), DI
	MOVQ x_len+8(FP), CX

vector:
	VSQRTPS (DI), Y0
	VMOVUPS Y0, (DI)
	ADDQ    $32, DI
	SUBQ    $8, CX
	JNZ     vector
	VZEROUPPER
	RET

// PLACE points at the samples and the kernel of the position in R8, and moves that on.
// The phase is the top seven bits of the position's lower half.
#define PLACE(samples, kernel) \
	MOVQ  R8, samples;              \
	SHRQ  $32, samples;             \
	LEAQ  (SI)(samples*4), samples; \
	MOVL  R8, kernel;               \
	SHRL  $25, kernel;              \
	IMULQ DX, kernel;               \
	ADDQ  BX, kernel;               \
	ADDQ  R9, R8

// TWO leaves in a and b the four partial sums of each of the next two values.
#define TWO(a, b, loop) \
	PLACE(R10, R11);                \
	PLACE(R12, R13);                \
	VXORPS  a, a, a;                \
	VXORPS  b, b, b;                \
	XORQ    AX, AX;                 \
loop:                               \
	VMOVUPS (R10)(AX*1), X4;        \
	VMOVUPS (R12)(AX*1), X5;        \
	VMULPS  (R11)(AX*1), X4, X4;    \
	VMULPS  (R13)(AX*1), X5, X5;    \
	VADDPS  X4, a, a;               \
	VADDPS  X5, b, b;               \
	ADDQ    $16, AX;                \
	CMPQ    AX, DX;                 \
	JLT     loop

// func interpolateAVX2(dst, x, kernels []float32, taps int, position, step uint64)
TEXT ·interpolateAVX2(SB), NOSPLIT, $0-96
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ x_base+24(FP), SI
	MOVQ kernels_base+48(FP), BX
	MOVQ taps+72(FP), DX
	MOVQ position+80(FP), R8
	MOVQ step+88(FP), R9
	SHLQ $2, DX

four:
	TWO(X0, X1, first)
	TWO(X2, X3, second)
	VHADDPS X1, X0, X0
	VHADDPS X3, X2, X2
	VHADDPS X2, X0, X0
	VMOVUPS X0, (DI)
	ADDQ    $16, DI
	SUBQ    $4, CX
	JNZ     four
	RET
