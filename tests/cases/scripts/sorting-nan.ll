// Sorting takes nan as the greatest number, at any depth; the comparisons do not.
print (sort [3; nan; inf; 1; nan; -inf]);
print (sort [(nan, 2); (1, nan); (nan, 1); (1, 5)], sort [[[nan]]; [[2]]]);
let rows = [("a", nan); ("b", 2); ("c", nan); ("d", 1)];
fun score (_, x) { x }
print (map (fun (name, _) { name }, sort_by (score, rows)), min_by (score, rows), max_by (score, rows));
print (1 < nan, nan > 1, nan == nan);

// out: [-inf; 1; 3; inf; nan; nan]
// out: ([(1, 5); (1, nan); (nan, 1); (nan, 2)], [[[2]]; [[nan]]])
// out: (["d"; "b"; "a"; "c"], ("d", 1), ("a", nan))
// out: (0, 0, 0)
