#include "textflag.h"

// OCTET scales the eight counts at an index. Padding gets all bits set, which is a NaN.
#define OCTET(index) \
	VPMOVSXWD (SI)(index*2), Y0; \
	VPCMPEQD  Y10, Y0, Y1;       \
	VCVTDQ2PS Y0, Y0;            \
	VSUBPS    Y8, Y0, Y0;        \
	VMULPS    Y9, Y0, Y0;        \
	VPOR      Y1, Y0, Y0;        \
	VMOVUPS   Y0, (DI)(index*4)

// func scaleAVX2(dst *float32, src *byte, count int, s *scaling)
TEXT ·scaleAVX2(SB), NOSPLIT, $0-32
	MOVQ         dst+0(FP), DI
	MOVQ         src+8(FP), SI
	MOVQ         count+16(FP), CX
	MOVQ         s+24(FP), AX
	VBROADCASTSS 0(AX), Y8
	VBROADCASTSS 4(AX), Y9
	VPBROADCASTD 8(AX), Y10
	SUBQ         $8, CX
	XORQ         BX, BX

octet:
	OCTET(BX)
	ADDQ $8, BX
	CMPQ BX, CX
	JLT  octet

	// The last eight may overlap those before them.
	OCTET(CX)
	VZEROUPPER
	RET
