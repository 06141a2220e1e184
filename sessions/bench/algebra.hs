-- Symbolic algebra: differentiate ten times, simplifying on the way, and evaluate the result.
data Expr = Const Integer | X | Plus Expr Expr | Times Expr Expr | Minus Expr | Power Expr Integer
plus (Const 0) b = b
plus a (Const 0) = a
plus (Const m) (Const n) = Const (m + n)
plus a b = Plus a b
times (Const 0) b = Const 0
times a (Const 0) = Const 0
times (Const 1) b = b
times a (Const 1) = a
times (Const m) (Const n) = Const (m * n)
times a b = Times a b
derive (Const n) = Const 0
derive X = Const 1
derive (Plus a b) = plus (derive a) (derive b)
derive (Times a b) = plus (times (derive a) b) (times a (derive b))
derive (Minus a) = Minus (derive a)
derive (Power a n) = if n == 1 then derive a else times (times (Const n) (Power a (n - 1))) (derive a)
power x n = if n == 0 then 1 else x * power x (n - 1) `rem` 1000003
value x (Const n) = n
value x X = x
value x (Plus a b) = (value x a + value x b) `rem` 1000003
value x (Times a b) = value x a * value x b `rem` 1000003
value x (Minus a) = 1000003 - value x a
value x (Power a n) = power (value x a) n
times' n f x = if n == 0 then x else times' (n - 1) f (f x)
main = print (value 7 (times' 10 derive (Times (Power (Plus (Times X X) (Minus X)) 6) (Power (Plus X (Const 2)) 5))))
