// A binding in a branch that nothing reads, in a function with many live values.
fun shown (x) { print x; x }
fun sums (n) {
    let v0 = n + 0; let v1 = n + 1; let v2 = n + 2; let v3 = n + 3; let v4 = n + 4; let v5 = n + 5;
    let v6 = n + 6; let v7 = n + 7; let v8 = n + 8; let v9 = n + 9; let v10 = n + 10; let v11 = n + 11;
    let v12 = n + 12; let v13 = n + 13; let v14 = n + 14; let v15 = n + 15; let v16 = n + 16; let v17 = n + 17;
    let v18 = n + 18; let v19 = n + 19; let v20 = n + 20; let v21 = n + 21; let v22 = n + 22; let v23 = n + 23;
    let v24 = n + 24; let v25 = n + 25; let v26 = n + 26; let v27 = n + 27; let v28 = n + 28; let v29 = n + 29;
    let v30 = n + 30; let v31 = n + 31; let v32 = n + 32; let v33 = n + 33; let v34 = n + 34; let v35 = n + 35;
    let b = if (n) { ({ if 2 { let inf = shown n; } print (-n); 0 || shown 0 }) } else { n };
    let total = v0 + v1 + v2 + v3 + v4 + v5 + v6 + v7 + v8 + v9 + v10 + v11 + v12 + v13 + v14 + v15 + v16 + v17
        + v18 + v19 + v20 + v21 + v22 + v23 + v24 + v25 + v26 + v27 + v28 + v29 + v30 + v31 + v32 + v33 + v34 + v35;
    if (n > 0) { b + total + sums (n - 1) } else { b + total }
}
print (sums (1 + len args));

// out: 1
// out: -1
// out: 0
// out: 1296
