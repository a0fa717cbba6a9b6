#!/usr/bin/env llc


infixl"|>" - 3=fun(x,f){f x};   // a pipe
let(a,(b,c))=(1,(2,3));let l . 0 . a=-1;
fun f(x){if(x<1){"a  b" . 0}else if(!x){[]}else{x:Num}}
fun g (x) {

  // first
  let y=x;


  switch
  |y==1->{1} // one
  |y<1000->{2}
  |1->{
  3}
  end
  // last

}
print 1
print (f 2)
let s = switch
| a -> { 1 }
end;
fun long (first_parameter, second_parameter) { if (first_parameter > second_parameter) { first_parameter } { second_parameter } }
let total = first_quantity * price_of_first + second_quantity * price_of_second + third_quantity * price_of_third;
let ok = is_inside_the_board (row, column) && is_free (board, row, column) && !is_attacked (board, row, column);
print (combine (the_first_long_argument, the_second_long_argument, the_third_long_argument, and_one_more));
combine (the_first_long_argument + 1, the_second_long_argument + 2, the_third_long_argument + 3, and_one_more + 4);
let primes = [2;3;5;7;11;13;17;19;23;29;31;37;41;43;47;53;59;61;67;71;73;79;83;89;97;101;103;107;109;113];
let grid = [[1;0];
  [0;1]];
map (fun (x) {
print x; x }, primes)
|> len
|> print
