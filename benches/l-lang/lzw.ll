// Compresses n texts of 50,000 letters by the method of Lempel, Ziv and Welch, packs the codes in bytes, and unpacks them.
let n = args.0;
let letters = 16;
let most_codes = 4096;

fun next (seed) { seed * 16807 % 2147483647 }

fun filled (count, value) { fun constant (i) { value } map (constant, range (0, count)) }

fun word (k) {
    fun letter (i) { 1 + (k * 7 + i * i * (k % 5 + 1) + floor (k / 15) * i) % 15 }
    map (letter, range (0, 2 + k % 7)) @ [0]
}

let words = map (word, range (0, 200));

fun write (text, seed) {
    if (len text >= 50000) {
        text
    } {
        write (text @ words.(min (seed % 200, floor (seed / 200) % 200)), next seed)
    }
}

// The dictionary is a trie: for each code, the code of its phrase with each letter after it, or -1.
fun compress (text) {
    let leaf = filled (letters, -1);
    fun step ((trie, phrase, codes), letter) {
        let longer = trie.phrase.letter;
        switch
        | longer >= 0            -> { (trie, longer, codes) }
        | len trie == most_codes -> { (trie, letter, codes @ [phrase]) }
        | 1 -> {
            let trie.phrase.letter = len trie;
            (trie @ [leaf], letter, codes @ [phrase])
        }
        end
    }
    let last = fold (step, (filled (letters, leaf), text.0, []), tail text);
    last.2 @ [last.1]
}

// Two codes of twelve bits make three bytes.
fun pack (codes, bytes) {
    switch
    | len codes == 0 -> { bytes }
    | len codes == 1 -> { bytes @ [floor (codes.0 / 16); codes.0 % 16 * 16] }
    | 1 -> {
        let three = [
            floor (codes.0 / 16); codes.0 % 16 * 16 + floor (codes.1 / 256); codes.1 % 256
        ];
        pack (tail (tail codes), bytes @ three)
    }
    end
}

fun unpack (bytes) {
    fun code (k) {
        let at = floor (k * 3 / 2);
        if (k % 2) {
            bytes.at % 16 * 256 + bytes.(at + 1)
        } {
            bytes.at * 16 + floor (bytes.(at + 1) / 16)
        }
    }
    map (code, range (0, floor (len bytes * 2 / 3)))
}

fun expand (codes) {
    fun single (letter) { [letter] }
    fun step ((phrases, before, text), code) {
        let phrase = if (code < len phrases) { phrases.code } { before @ [before.0] };
        let phrases = if (len phrases < most_codes) { phrases @ [before @ [phrase.0]] } { phrases };
        (phrases, phrase, text @ phrase)
    }
    (fold (step, (map (single, range (0, letters)), [codes.0], [codes.0]), tail codes)).2
}

fun mix (h, byte) { (h * 31 + byte) % 1000000007 }

fun round_trip ((digest, intact), k) {
    let text = write ([], next (k + 1));
    let bytes = pack (compress text, []);
    (fold (mix, digest, bytes), intact + (expand (unpack bytes) == text))
}

let result = fold (round_trip, (0, 0), range (0, n));
print (result.0);
print (result.1);
