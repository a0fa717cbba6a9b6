print (lines (read ()));

// out: ["é"; "😀"; "z"]
