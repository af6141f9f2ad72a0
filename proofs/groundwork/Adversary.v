(* A deterministic policy's past does not depend on the future. So an adversary can write a word one
   piece at a time, and look at the cache in between. *)
From Caching Require Export Words.

Section Adversary.
  Context {k : nat} {policy : (nat -> nat) -> (nat -> R) -> schedule}.
  Hypotheses (k_pos : 1 <= k) (opponent : deterministic k policy).
  Notation plays w := (policy (page_of w) (prediction_of w)).
  Definition spent w := paid k (plays w) w.

  (* The policy does on the start of a word what it would do on that alone. *)
  Lemma plays_prefix a u : stored k (plays (a ++ u)) a = stored k (plays a) a /\
    paid k (plays (a ++ u)) a = spent a.
  Proof.
    apply (same_run k (t := length a)); auto. intros t c ? ?. apply opponent; auto.
    intros. apply same_prefix. lia.
  Qed.
  Lemma spent_accounts : accounts k spent.
  Proof.
    split; intros.
    - rewrite <- (proj2 (plays_prefix a u)). now apply paid_grows.
    - rewrite <- (proj2 (plays_prefix _ u)). flatten. apply paid_covers; auto. apply opponent.
  Qed.
  (* Once it has evicted, the policy lacks a page, and pays whenever that is requested. *)
  Lemma weak_spot a : 0 < spent a -> exists z, z <= k /\ z <> page_of a (length a) /\
    forall u, In z (pages u) -> spent a < spent (a ++ u).
  Proof.
    intros started. destruct (lacks_one k k_pos (plays a) a) as (z & ? & lacked); [apply opponent|].
    exists z. split; [auto|split].
    - intros ->. destruct a; [easy|]. apply lacked. now left.
    - intros u asked. destruct (plays_prefix a u) as [same_cache same_cost].
      rewrite <- same_cost in *.
      apply (paid_lacked k k_pos _ _ _ z); auto; [apply opponent|]. unfold held.
      now rewrite same_cache.
  Qed.
  (* Request that page j times, repeating its last prediction. Each request ends an error of the
     wait that was left. *)
  Lemma chase due low high j : (forall p, p <= k -> low <= due p <= high) ->
    forall a, 0 < spent a -> exists u error, length u = j /\ few k u /\
    spent a + j <= spent (a ++ u) /\ j * (j + 1 + 2 * low) <= 2 * error <= j * (j + 1 + 2 * high) /\
    forall f, owed k (fun p => j + due p) (u ++ f) = error + owed k due f.
  Proof.
    intros range.
    induction j; intros a started; [exists [], 0; now rewrite app_nil_r, Nat.add_0_r|].
    destruct (weak_spot a started) as (z & small & _ & pays). set (x := (z, j + due z)).
    specialize (pays [x] (in_eq _ _)). specialize (range z small).
    destruct (IHj (a ++ [x])) as (u & error & size & few_u & ? & ? & errors); [lia|].
    exists (x :: u), (S j + due z + error). flatten. repeat split; try (simpl; lia).
    - intros p [<-|]; auto.
    - intros f. unfold x. rewrite (owed_step k (fun p => j + due p)), errors; auto. lia.
  Qed.
End Adversary.
Arguments spent : clear implicits.

(* A word gives an input. *)
Lemma forced_by_word k (claim : R -> R -> R -> Prop) : (forall policy, deterministic k policy ->
  exists w, claim (spent k policy w) (opt k w) (err w)) -> forced k claim.
Proof.
  intros game policy [w ?]%game. exists (length w), (page_of w), (prediction_of w).
  now rewrite eta_word.
Qed.
