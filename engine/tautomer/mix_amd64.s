//go:build !purego

#include "textflag.h"

// func mixAVX512(hash, around []uint64, rotation int)
TEXT ·mixAVX512(SB), NOSPLIT, $0-56
	MOVQ hash_base+0(FP), SI
	MOVQ hash_len+8(FP), CX
	MOVQ around_base+24(FP), DI
	MOVQ rotation+48(FP), AX
	VPBROADCASTQ AX, Z2
	MOVQ $0x9e3779b97f4a7c15, AX
	VPBROADCASTQ AX, Z3
	MOVQ $0xbf58476d1ce4e5b9, AX
	VPBROADCASTQ AX, Z4
	MOVQ $0x94d049bb133111eb, AX
	VPBROADCASTQ AX, Z5
	VPXORQ Z6, Z6, Z6

	// The first step takes what is over a multiple of eight, under a mask.
	MOVQ CX, DX
	ANDQ $7, CX
	MOVL $1, AX
	SHLL CX, AX
	DECL AX
	KMOVB AX, K1

step:
	VMOVDQU64.Z (SI), K1, Z0
	VMOVDQU64.Z (DI), K1, Z1
	VPROLVQ Z2, Z0, Z0
	VPADDQ  Z1, Z0, Z0
	VPSRLQ  $32, Z0, Z1
	VPXORQ  Z1, Z0, Z0
	VPADDQ  Z3, Z0, Z0
	VPMULLQ Z4, Z0, Z0
	VPSRLQ  $29, Z0, Z1
	VPXORQ  Z1, Z0, Z0
	VPMULLQ Z5, Z0, Z0
	VPSRLQ  $32, Z0, Z1
	VPXORQ  Z1, Z0, Z0
	VMOVDQU64 Z0, K1, (SI)
	VMOVDQU64 Z6, K1, (DI)

	LEAQ   (SI)(CX*8), SI
	LEAQ   (DI)(CX*8), DI
	KXNORB K1, K1, K1
	SUBQ   CX, DX
	MOVL   $8, CX
	JNZ    step
	VZEROUPPER
	RET
