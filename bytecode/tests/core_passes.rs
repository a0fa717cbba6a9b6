//! Each pass for Core: what it takes out of the code that can run, and what it must leave.

use llc_bytecode::optimise::{Options, optimise_with};
use llc_bytecode::{Function, GlobalKind, Instr, Program, generate, verify};
use llc_frontend::core;

const LIBRARY: &str = "
    upto a b = if (a > b) nil (cons a (upto (a + 1) b)) ;
    map f l = case l of <1> -> nil ; <2> x xs -> cons (f x) (map f xs) ;
    foldl f a l = case l of <1> -> a ; <2> x xs -> foldl f (f a x) xs ;
    foldr f z l = case l of <1> -> z ; <2> x xs -> f x (foldr f z xs) ;
    work n = if (n == 0) 0 (1 + work (n - 1)) ;
    input = work 9 ;
    unit x = \\s. MkPair x s ;
    bind m f = \\s. case m s of <1> x t -> f x t ;
    tick = \\s. MkPair s s ;";

/// The functions that can run, but for those of the library that stay as they are in every program.
struct Code(Vec<Function>);

fn compile(source: &str, without: Option<&'static str>) -> Code {
    let lowered = core::compile(&format!("{LIBRARY} {source}")).unwrap().program;
    let program: &Program =
        &verify(generate(optimise_with(lowered, Options { without, shares_cafs: false }))).unwrap();
    let (mut seen, mut waiting) = (vec![false; program.functions.len()], vec![program.main]);
    while let Some(id) = waiting.pop() {
        if !std::mem::replace(&mut seen[id as usize], true) {
            waiting.extend(program.functions[id as usize].code.iter().filter_map(|instr| match *instr {
                Instr::PushGlobal(global) => match program.globals[global as usize].kind {
                    GlobalKind::Caf(f) => Some(f),
                    _ => None,
                },
                other => other.function(),
            }));
        }
    }
    let live = program.functions.iter().zip(seen).filter(|(_, seen)| *seen).map(|(function, _)| function);
    Code(live.filter(|f| !["upto", "work", "input"].contains(&f.name.as_str())).cloned().collect())
}

impl Code {
    /// How many instructions have one of these names.
    fn count(&self, names: &str) -> usize {
        let is_named = |instr: &&Instr| names.split(' ').any(|name| instr.words()[0] == name);
        self.0.iter().flat_map(|function| &function.code).filter(is_named).count()
    }

    /// The suspensions that have the form which the collector evaluates.
    fn selectors(&self) -> usize {
        use Instr::*;
        let selects = |f: &&Function| {
            matches!(f.code[..], [Push(0), Eval, CaseJump(_), Split(_), Push(_), Eval, Return])
        };
        self.0.iter().filter(|function| function.arity == 1).filter(selects).count()
    }
}

const UNKNOWN_CALLS: &str = "apply unwind";

#[track_caller]
fn has(count: usize, names: &str, source: &str) {
    let code = compile(source, None);
    assert_eq!(
        code.count(names),
        count,
        "{names} in {:?}",
        Vec::from_iter(code.0.iter().map(|f| (&f.name, &f.code)))
    );
}

/// The pass leaves only so many of these instructions.
#[track_caller]
fn reduces_to(count: usize, pass: &'static str, names: &str, source: &str) {
    has(count, names, source);
    assert!(compile(source, Some(pass)).count(names) > count, "{pass} makes no difference");
}

#[test]
fn simplify_folds_what_cannot_fail() {
    has(0, "intarith intcompare casejump", "main = if (1 < 2) (fst (MkPair (6 / 4) abort)) 0");
    has(3, "intarith", "main = 1 / 0 + (9223372036854775807 + 1)");
    has(1, "casejump", "main = case Pack{2,1} 1 of <2> -> 0");
}

#[test]
fn simplify_evaluates_and_tests_a_variable_once() {
    // The entry has the other `eval`.
    has(2, "eval", "main = cons (\\x. x * x + x) nil");
    has(1, "casejump", "main = cons (\\p. fst p + snd p) nil");
    has(1, "jumpunless", "main = cons (\\c. if c (if c 1 2) 3) nil");
}

#[test]
fn simplify_reuses_arithmetic() {
    has(2, "intarith", "main = cons (\\n. if ((n / 2) * 2 == n) (cons (n / 2) nil) nil) nil");
    has(1, "intcompare", "main = cons (\\n. if (n < 2) (n < 2) False) nil");
}

#[test]
fn simplify_builds_a_value_instead_of_suspending_it() {
    has(0, "mkap", "swap a b = MkPair b a ; main = cons (\\x. cons (swap x 1) (I x)) nil");
}

#[test]
fn a_letrec_is_cut_into_its_cycles() {
    has(0, "alloc mkap", "main = letrec a = b + b ; b = input + 1 in a");
    has(1, "alloc", "main = letrec a = tail b ; b = c ; c = I c in K 1 a + head c");
}

#[test]
fn inline() {
    reduces_to(0, "inline", "call tailcall", "square x = x * x ; main = square input + square 2");
    has(2, "call tailcall", "f x = f (x + 1) ; main = f 0");
}

#[test]
fn sink() {
    let source = "f c x = let y = work x in if c (y + y * work y) 0 ; main = cons f nil";
    reduces_to(0, "sink", "mkap", source);
    reduces_to(0, "sink", "mkap pack", "main = let unused = MkPair (work 1) 2 in 3");
}

#[test]
fn sink_gives_each_arm_its_own_copy_of_a_small_suspension() {
    let filter =
        "f l = case l of <1> -> nil ; <2> x xs -> let r = f xs in if x (cons x r) r ; main = cons f nil";
    // One is in the suspension, and one is the loop.
    has(2, "tailcall", filter);
}

#[test]
fn case_of_case() {
    let source =
        "half n = if (n < 0) nil (cons (n / 2) n) ; main = case half input of <1> -> 0 ; <2> a b -> a + b";
    reduces_to(0, "case-of-case", "pack casejump mkap", &source.replace("nil", "abort"));
    reduces_to(0, "case-of-case", "casejump mkap", source);
}

#[test]
fn strictness_sees_through_case_calls_and_recursion() {
    let sum = "sum a l = case l of <1> -> a ; <2> x xs -> sum (a + x) xs ; main = sum input (upto 1 9)";
    reduces_to(0, "strictness", "mkap", sum);
    let mutual = "f n a = if (n == 0) a (g (n - 1) (work a)) ; g n a = if (n < 0) abort (f n (a * 2)) ;";
    reduces_to(0, "strictness", "mkap", &format!("{mutual} main = f 9 (work 3) + g 1 2"));
}

#[test]
fn strictness_evaluates_a_selector_that_a_loop_passes_on() {
    for select in ["tail", "snd"] {
        has(
            0,
            "mkap",
            &format!("drop n l = if (n == 0) l (drop (n - 1) ({select} l)) ; main = drop input (upto 1 9)"),
        );
    }
}

#[test]
fn strictness_leaves_what_may_not_be_needed() {
    has(1, "mkap", "g a b = if (a < 0) 0 (g (a - 1) b + b) ; main = g input (work 3)");
    has(1, "mkap", "g a = g (cons a a) ; main = g (work 3)");
}

#[test]
fn strictness_leaves_a_tail_call_that_is_passed_as_an_argument() {
    let check = "check n rest = if (n == 0) rest (check (n - 1) rest) ;";
    has(1, "mkap", &format!("{check} go n = if (n == 0) 0 (check n (go (n - 1))) ; main = go input"));
}

#[test]
fn absent_arguments() {
    reduces_to(
        0,
        "absent-arguments",
        "mkap",
        "g n a = if (n == 0) 0 (g (n - 1) a) ; main = g input (work 3)",
    );
}

#[test]
fn evaluated_parameters() {
    let source = "f n a = if (n == 0) a (f (n - 1) (a + n)) ; main = f input 0";
    // Those of `main` and `input`.
    reduces_to(2, "evaluated-parameters", "eval", source);
}

#[test]
fn specialise_on_lambdas_and_partial_applications() {
    reduces_to(0, "specialise", "apply unwind mkap", "main = foldl (\\a b. a + b) 0 (upto 1 input)");
    let source = "add k a b = a + b * k ; main = foldl (add input) 0 (map (compose negate work) (upto 1 9))";
    reduces_to(0, "specialise", "apply unwind mkclosure", source);
}

#[test]
fn specialise_on_dictionaries() {
    let source = "eq d = case d of <1> e n -> e ;
        ints = MkPair (\\a b. a == b) 0 ;
        lists d = MkPair (same d) nil ;
        same d a b = caseList a True (\\x xs. eq d x (head b) & same d xs (tail b)) ;
        has d x l = caseList l False (\\y ys. eq d x y | has d x ys) ;
        main = has (lists (lists ints)) nil (upto 1 input)";
    reduces_to(0, "specialise", UNKNOWN_CALLS, source);
}

#[test]
fn specialise_ties_a_loop_that_goes_through_a_dictionary() {
    let source = "each d f l = case l of <1> -> fst d 0 ; <2> x xs -> snd d (f x) (\\u. each d f xs) ;
        main = each (MkPair unit bind) (\\x s. MkPair x (work s)) (upto 1 input) 0";
    has(0, UNKNOWN_CALLS, source);
    assert!(compile(source, None).count("casejump jumpunless") <= 2, "the loop has been unrolled");
}

#[test]
fn specialise_on_data_that_a_loop_rebuilds() {
    let source = "go p n = case p of <1> a b -> if (n == 0) (a + b) (go (MkPair b (a + b)) (n - 1)) ;
        main = go (MkPair 0 1) input";
    reduces_to(0, "specialise", "pack mkap", source);
}

#[test]
fn specialise_leaves_a_continuation_that_grows() {
    let code = compile("f n k = if (n == 0) (k 0) (f (n - 1) (\\r. k (r + n))) ; main = f input I", None);
    assert_eq!(code.0.iter().filter(|function| function.name == "f").count(), 1);
}

#[test]
fn specialise_leaves_a_continuation_that_grows_inside_combinators() {
    let source = "return x s ok no = ok x s ;
        then p f s ok no = p s (\\x r. f x r ok no) no ;
        or p q s ok no = p s ok (q s ok no) ;
        item s ok no = caseList s no ok ;
        many p = or (then p (\\x. then (many p) (\\xs. return (cons x xs)))) (return nil) ;
        main = many (then item (\\x. many item)) (upto 1 input) K 0";
    let tests = compile(source, None).count("casejump");
    assert!(tests <= 8, "the loops have been unrolled to {tests} tests");
}

#[test]
fn raise_arity() {
    let walk = "walk d = if (d == 0) tick (bind (walk (d - 1)) (\\a. bind (walk (d - 1)) unit)) ; main = walk input 0";
    reduces_to(0, "raise-arity", "apply unwind mkclosure", walk);
    let left_fold = "main = foldr (\\x k a. k (a + x)) I (upto 1 input) 0";
    reduces_to(0, "raise-arity", "apply unwind mkclosure mkap", left_fold);
}

#[test]
fn raise_arity_repeats_a_cheap_call_but_no_real_work() {
    let uses = "main = let g = f input in g 1 + g 2";
    has(0, UNKNOWN_CALLS, &format!("f n = if (n == 0) I (\\x. f (n - 1) x) ; {uses}"));
    has(2, UNKNOWN_CALLS, &format!("f n = if (n == 0) I (f (n - 1)) ; {uses}"));
    has(2, UNKNOWN_CALLS, &format!("f n = if (n == 0) I (let w = f (work n) in \\x. seq w x) ; {uses}"));
}

#[test]
fn raise_arity_through_a_constructor() {
    let source = "run m = case m of <1> f -> f ;
        both a b = Pack{1,1} (\\s. run b (run a s)) ;
        walk d = if (d == 0) (Pack{1,1} (\\s. s + 1)) (both (walk (d - 1)) (walk (d - 2))) ;
        main = run (walk input) 0";
    reduces_to(0, "raise-arity", "apply unwind mkclosure pack", source);
}

#[test]
fn force_results() {
    let source = "go n a b = if (n == 0) (MkPair a b) (go (n - 1) (work a) (work b)) ;";
    reduces_to(0, "force-results", "mkap", &format!("{source} main = case go input 1 2 of <1> a b -> a + b"));
    reduces_to(1, "force-results", "mkap", &format!("{source} main = snd (go input 1 2)"));
    let threaded =
        "walk d = if (d == 0) (\\s. MkPair 0 (work s)) (bind (walk (d - 1)) (\\a. walk (d - 1))) ;";
    reduces_to(0, "force-results", "mkap", &format!("{threaded} main = snd (walk input 0)"));
}

#[test]
fn fuse() {
    let sum = "sum l = foldl (\\a b. a + b) 0 l ;";
    reduces_to(0, "fuse", "mkap pack", &format!("{sum} main = sum (map work (map negate (upto 1 input)))"));
    let nested = "append a b = foldr cons b a ;
        each l f = foldr (\\x r. append (f x) r) nil l ;
        main = sum (each (upto 1 input) (\\a. each (upto 1 a) (\\b. if (work a < b) (cons b nil) nil)))";
    reduces_to(0, "fuse", "mkap pack", &format!("{sum} {nested}"));
}

#[test]
fn fuse_leaves_a_list_that_is_shared_or_feeds_itself() {
    for source in [
        "main = let l = upto 1 input in foldl K 0 l + foldl K1 0 l",
        "f n = cons n (map work (f (n + 1))) ; main = foldl K 0 (f 0)",
    ] {
        assert_eq!(compile(source, None).0, compile(source, Some("fuse")).0);
    }
}

#[test]
fn share_constants() {
    let builders = |body: &str| {
        let code = compile(&format!("f x = {body} ; main = cons f nil"), None);
        code.0.iter().filter(|f| f.arity == 0 && f.name == "f").count()
    };
    let bodies = [
        "cons 1 (cons 2 (cons 3 nil))",
        "cons x (cons (MkPair 1 2) (cons 3 nil))",
        "cons 1 (cons 2 (cons x nil))",
    ];
    assert_eq!(bodies.map(builders), [1, 1, 0]);
}

#[test]
fn split_cafs() {
    let source = "scale k = \\x. k * x ; f = scale (work 5) ; main = f 1 + f 2";
    reduces_to(0, "split-cafs", UNKNOWN_CALLS, source);
    // The one call is that of `work`.
    has(1, "call tailcall", source);
}

#[test]
fn selectors_keep_their_form() {
    let unzip =
        "f l = case l of <2> x xs -> let r = f xs in MkPair (cons x (fst r)) (snd r) ; main = cons f nil";
    assert_eq!(compile(unzip, None).selectors(), 2);
    assert_eq!(compile("f r = seq r (cons (snd r) nil) ; main = cons f nil", None).selectors(), 1);
}

#[test]
fn hoist_selectors() {
    for rest in ["(foldl g 0 (snd r))", "(case snd r of <2> x xs -> f g xs)"] {
        let source = format!("f g l = let r = g l in cons (fst r) {rest} ; main = cons f nil");
        // The function itself suspends both selectors, and then the rest.
        let suspensions = |without| {
            let f = compile(&source, without).0.into_iter().find(|function| function.name == "f").unwrap();
            f.code.iter().filter(|instr| matches!(instr, Instr::MkAp(..))).count()
        };
        assert_eq!(suspensions(None), suspensions(Some("hoist-selectors")) + 1);
    }
}

#[test]
fn cheap_eagerness() {
    let attempts =
        |body: &str| compile(&format!("main = cons (\\x y. cons ({body}) nil) nil"), None).count("attempt");
    assert_eq!(["x * 2 + 1", "if (x < y) y x", "work x + 1", "seq y (x + 1)"].map(attempts), [2, 3, 0, 0]);
}

#[test]
fn programs_that_unfold_for_ever_stay_small() {
    for source in [
        "w x = x x ; main = w w",
        "y f = (\\x. f (x x)) (\\x. f (x x)) ; main = y (\\f n. if (n == 0) 0 (f (n - 1))) input",
        "main = twice twice twice twice twice negate input",
        "f g n = if (n == 0) (g 0) (h g n) ; h g n = f (twice g) (n - 1) + f (compose g work) n ; main = f negate input",
        "f x = f x 1 ; main = f 1",
    ] {
        let size: usize = compile(source, None).0.iter().map(|function| function.code.len()).sum();
        assert!(size < 20_000, "{size} instructions for {source}");
    }
}

#[test]
fn shared_cafs_stay_whole_and_can_all_run() {
    let source = "f n = if (n == 0) 0 (f (n - 1)) ; scale k x = k * x ; g = scale (f 5) ;";
    let lowered =
        core::compile(&format!("{LIBRARY} {source} p = cons f nil ; main = g (f 3)")).unwrap().program;
    let (globals, program) =
        (lowered.globals.clone(), llc_bytecode::compile_sharing_cafs(lowered, true).unwrap());
    assert_eq!(program.globals, globals);
    // Only `p` could pass it a thunk.
    assert!(
        program.functions.iter().any(|function| function.name == "f" && function.code.contains(&Instr::Eval))
    );
}

#[test]
fn strictness_sees_through_defaults_and_join_points() {
    let source = "go a l m = case l of
            Cons 0 xs -> go (a + 1) xs m ;
            Cons 1 (Cons y ys) -> go (a + y) ys m ;
            _ -> if (m == 0) (a * work m) (go (a + work m) l (m - 1)) ;
        main = go input (upto 1 9) 3";
    assert!(compile(source, None).count("mkap") < compile(source, Some("strictness")).count("mkap"));
    has(0, "mkap attempt", source);
}

#[test]
fn case_of_case_shares_a_large_arm() {
    let large = ["work (a + b)"; 12].join(" + ");
    let source = format!(
        "half n = if (n < 0) nil (if (n < 9) (cons 1 n) (cons n 2)) ;
        main = case half input of <1> -> 0 ; <2> a b -> {large}"
    );
    reduces_to(0, "case-of-case", "casejump", &source);
    has(12, "call", &source);
}

#[test]
fn declared_lists_fuse() {
    let source = "list * ::= End | More * (list *) ;
        from a b = if (a > b) End (More a (from (a + 1) b)) ;
        each f l = case l of More x xs -> More (f x) (each f xs) ; _ -> End ;
        total a l = case l of End -> a ; More x xs -> total (a + x) xs ;
        main = total 0 (each work (from 1 input))";
    reduces_to(0, "fuse", "mkap pack", source);
}

#[test]
fn declared_wrappers_and_tuples_go() {
    let action = "action ::= Action f ;
        run m = case m of Action f -> f ;
        both a b = Action (\\s. run b (run a s)) ;
        walk d = if (d == 0) (Action (\\s. s + 1)) (both (walk (d - 1)) (walk (d - 2))) ;
        main = run (walk input) 0";
    reduces_to(0, "raise-arity", "apply unwind mkclosure pack", action);
    let pair = "two ::= Two a b ;
        go p n = case p of Two a b -> if (n == 0) (a + b) (go (Two b (a + b)) (n - 1)) ;
        main = go (Two 0 1) input";
    reduces_to(0, "specialise", "pack mkap", pair);
}
