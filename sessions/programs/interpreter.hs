-- An interpreter for a small strict language, with closures, recursion and errors.

data Term = Lit Integer | Var String | Lam String Term | App Term Term
          | Op String Term Term | IfZero Term Term Term | Rec String String Term Term

data Value = Number Integer | Closure (Value -> Value) | Wrong String

newtype Environment = Bindings [(String, Value)]

noBindings :: Environment
noBindings = Bindings []

bind :: String -> Value -> Environment -> Environment
bind x v (Bindings l) = Bindings ((x, v) : l)

valueOf :: String -> Environment -> Value
valueOf x (Bindings l) = search l
  where search [] = Wrong ("unbound: " ++ x)
        search ((y, v) : rest) = if x == y then v else search rest

andThen :: Value -> (Value -> Value) -> Value
andThen (Wrong why) _ = Wrong why
andThen v k = k v

arithmetic :: String -> Value -> Value -> Value
arithmetic "+" (Number m) (Number n) = Number (m + n)
arithmetic "-" (Number m) (Number n) = Number (m - n)
arithmetic "*" (Number m) (Number n) = Number (m * n)
arithmetic "/" (Number _) (Number 0) = Wrong "division by zero"
arithmetic "/" (Number m) (Number n) = Number (m `quot` n)
arithmetic op _ _ = Wrong ("bad operands of " ++ op)

apply :: Value -> Value -> Value
apply (Closure f) v = f v
apply _ _ = Wrong "not a function"

eval :: Environment -> Term -> Value
eval env t = case t of
  Lit n -> Number n
  Var x -> valueOf x env
  Lam x body -> Closure (\v -> eval (bind x v env) body)
  App f a -> andThen (eval env f) (\g -> andThen (eval env a) (apply g))
  Op op a b -> andThen (eval env a) (\v -> andThen (eval env b) (arithmetic op v))
  IfZero c a b -> andThen (eval env c) choose
    where choose (Number 0) = eval env a
          choose (Number _) = eval env b
          choose _ = Wrong "not a number"
  Rec f x body rest -> eval inner rest
    where inner = bind f (Closure (\v -> eval (bind x v inner) body)) env

run :: Term -> String
run t = case eval noBindings t of
  Number n -> show n
  Closure _ -> "a function"
  Wrong why -> why

factorial :: Integer -> Term
factorial n =
  Rec "f" "n" (IfZero (Var "n") (Lit 1) (Op "*" (Var "n") (App (Var "f") (Op "-" (Var "n") (Lit 1)))))
    (App (Var "f") (Lit n))

main :: IO ()
main = print (map run [factorial 20, Op "/" (Lit 1) (Lit 0), App (Lit 1) (Lit 2), Var "x"])
