fun inc (x) { x + 1 }
print { { inc } 5 };
print ({ inc } 5);
print { { inc 1 } [3] };
print { { [4; 5] }.1 };
print { switch | 1 -> { inc 9 } end - 1 };
print { if (0) { 1 } { inc } (7) };
print { print 1 let a = 2; print a fun f () { 3 } f () };
print (if if 0 { 1 } { 0 } { 1 } { 2 });;

// out: 5
// out: 6
// out: [3]
// out: 5
// out: 9
// out: 7
// out: 1
// out: 2
// out: 3
// out: 2
