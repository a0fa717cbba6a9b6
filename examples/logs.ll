#!/usr/bin/env llc
// Reports on log files, or on standard input. Its status is 1 if it has skipped a file, and 2 for wrong usage.
import "lib/logs.ll";

let USAGE = "usage: logs.ll [--top N] [--report FILE] [LOG...]";

type Options = Options (top, target, paths);

fun read_options (options, words) {
    switch words
    | []                          -> { options }
    | ["--top"; n] @ rest if is_number n -> {
        let options.top = number n;
        read_options (options, rest)
    }
    | ["--report"; path] @ rest -> { let options.target = Some path; read_options (options, rest) }
    | ["-h"] @ _ | ["--help"] @ _ -> { print USAGE; exit 0 }
    | ["-" @ _] @ _               -> { eprint USAGE; exit 2 }
    | [path] @ rest -> { let options.paths = options.paths @ [path]; read_options (options, rest) }
    end
}

fun load (skipped, path) {
    switch try (fun () { parse_log (read_file path) }, ())
    | Ok entries -> { (skipped, entries) }
    | Error why  -> { eprint "warning: skipped \(path): \(why)"; (skipped + 1, []) }
    end
}

let Options (top, target, paths) = read_options (
    Options (top = 3, target = None, paths = []), argv
);
let (skipped, logs) = if (len paths) {
    map_fold (load, 0, paths)
} else {
    (0, [parse_log (read ())])
};
let summary = report (flat_map (fun (entries) { entries }, logs), top);
switch target
| Some path -> { write_file (path, summary) }
| None      -> { write summary }
end;
exit (skipped > 0)

// out:      0 DEBUG
// out:      1 INFO
// out:      0 WARN
// out:      3 ERROR
// out:      2   the disk is full
// out:      1   no answer
