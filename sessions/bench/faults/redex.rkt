#lang racket/base
;; racket redex.rkt FOLDER/BUG CAP RUNS
;;
;; Times the generators that come with one bug of the Redex benchmark. For each run it prints the seconds that the best
;; of them took to a counterexample and its name, or `none`. Loading is not timed. A check that raises counts as failed.

(define-values (bug cap runs) (apply values (vector->list (current-command-line-arguments))))
(define home (string->symbol (string-append "redex/benchmark/models/" bug)))
(define (part module name) (dynamic-require `(submod ,home generators ,module) name))

(define holds? (part 'check-mod 'check))
(define generators
  (for/list ([name '(typed ordered enum adhoc)])
    (cons name (part (string->symbol (format "~a-mod" name)) 'get-generator))))

(define (seconds-to-fail make limit)
  (define start (current-inexact-milliseconds))
  (define found #f)
  (define (search next)
    (define term (with-handlers ([exn:fail? (λ (_) #f)]) (next)))
    (if (with-handlers ([exn:fail? (λ (_) #f)]) (holds? term))
        (search next)
        (set! found (/ (- (current-inexact-milliseconds) start) 1000))))
  (define worker (thread (λ () (search (make)))))
  (sync/timeout limit worker)
  (kill-thread worker)
  found)

;; Once one has found the bug, the others get only as long as it took.
(for ([run (string->number runs)])
  (random-seed run)
  (define-values (best name)
    (for/fold ([best (string->number cap)] [name #f]) ([generator generators])
      (collect-garbage 'minor)
      (define own (seconds-to-fail (cdr generator) best))
      (if (and own (< own best)) (values own (car generator)) (values best name))))
  (displayln (if name (format "~a ~a" best name) "none")))
