(* Every deterministic policy can be forced to OPT + eta / k.

   A phase requests the page that the policy lacks, k - 1 times. Then it requests the k pages other
   than the last of those, and ends with one that it has not yet touched, which OPT has evicted.
   Every page is predicted for the middle of the phase in which it returns. *)
From Caching Require Export Adversary.

(* A cycle can start and end with any two pages. *)
Lemma cycle_between k z x : z <= k -> x <= k -> x <> z -> exists mid, cycle k ((z :: mid) ++ [x]).
Proof.
  intros. destruct (@to_front _ z (seq 0 (S k))) as [rest perm]; [apply in_seq; lia|].
  assert (In x (z :: rest)) as [|[mid perm']%to_front] by (rewrite <- perm, in_seq; lia); [lia|].
  exists mid. unfold cycle. rewrite perm, perm'. apply perm_skip, Permutation_app_comm.
Qed.
(* The k + 1 requests that close a phase start one place before its middle. *)
Lemma closing_error k due u f : 1 <= k -> cycle k u ->
  2 * owed k (fun _ => 1) (aimed due u ++ f) = 2 + k * (k - 1) + 2 * owed k due f.
Proof.
  intros k_pos round. destruct (cycle_spec k round) as (distinct & size & all). unfold owed at 1.
  rewrite (err_cycle k), <- (sum_perm round), (sum_ext _ (fun p => gap 1 (next p u))); auto.
  - rewrite <- (sum_map (gap 1)), places, size, sum_first by auto. destruct k as [|K]; [lia|].
    rewrite (sum_ext _ (fun j => j)) by (intros; unfold gap; lia). pose proof (triangle_number K).
    change (gap 1 0) with 1. replace (S K - 1) with K by lia. lia.
  - intros p ?%all. now rewrite (cycle_in_turn k).
Qed.

Section Middle.
  Context {k : nat} {policy : (nat -> nat) -> (nat -> R) -> schedule}.
  Hypotheses (k_big : 2 <= k) (opponent : deterministic k policy).
  Let k_pos : 1 <= k. Proof. lia. Qed.
  Notation spent := (spent k policy).
  Notation opt := (opt k).
  (* With N phases to come, all pages are due at the middle of the first, or else at the end. *)
  Definition middle N (p : nat) := if N =? 0 then 0 else k - 1.

  (* A phase comes after the requests a and `last`, and is `body` and then x. *)
  Lemma one_phase due a last : few k (a ++ [last]) -> 0 < spent (a ++ [last]) -> exists body x,
    let before := a ++ last :: body in few k (before ++ [x]) /\
    (forall f, owed k (middle 1) (body ++ x :: f) = k * (k - 1) + owed k due f) /\
    spent (a ++ [last]) + k <= spent (before ++ [x]) /\
    opt (a ++ [last]) < opt (before ++ [x]) /\ opt before <= S (opt a).
  Proof.
    intros few_a started.
    destruct (chase k_pos opponent (fun _ => 1) 1 1 (k - 2) ltac:(auto) _ started)
      as (u & error & size & few_u & chased & chase_error & errors).
    destruct (weak_spot k_pos opponent ((a ++ [last]) ++ u)) as (z & ? & _ & pays); [lia|].
    destruct (missing_page k (z :: pages (last :: u))) as (x & ? & untouched);
      [simpl; rewrite map_length; lia|].
    destruct (cycle_between k z x) as [mid round]; auto; [simpl in untouched; lia|].
    destruct (aimed_last due (z :: mid) x) as ([|first front] & closers & [= is_z is_mid]).
    destruct (cycle_spec k round) as (distinct & _ & all).
    assert (small : few k (((a ++ [last]) ++ u) ++ aimed due ((z :: mid) ++ [x])))
      by auto using few_app, few_cycle.
    pose proof (cycle_costs k k_pos due ((a ++ [last]) ++ u) (opt_accounts k k_pos) round)
      as opt_pays.
    exists (u ++ first :: front), (x, due x). rewrite closers in small, opt_pays.
    cbv zeta. split; [now flatten|split; [|split; [|split]]].
    - intros f. pose proof (closing_error k due _ f k_pos round) as closing.
      specialize (errors (aimed due ((z :: mid) ++ [x]) ++ f)). rewrite closers in *.
      replace (k - 2 + 1) with (k - 1) in errors by lia.
      change (middle 1) with (fun _ : nat => k - 1).
      flatten. rewrite errors. clear - closing k_big chase_error.
      destruct k as [|[|K]]; cbn [Nat.sub] in *; nia.
    - specialize (pays [first] (or_introl is_z)).
      pose proof (proj2 (spent_accounts k_pos opponent) ((a ++ [last]) ++ u) first
        (front ++ [(x, due x)]))
        as closes. cbn [map] in closes. rewrite map_app, is_z, is_mid in closes.
      specialize (closes ltac:(intros p; apply all)). flatten. lia.
    - pose proof (proj1 (opt_accounts k k_pos) (a ++ [last]) u). flatten. lia.
    - apply (opt_spares k k_pos x); auto.
      + intros p member. apply small. rewrite app_assoc, map_app, in_app_iff. left. now flatten.
      + apply NoDup_remove_2 in distinct. rewrite app_nil_r in distinct.
        rewrite app_comm_cons, map_app, in_app_iff. cbn [map] in *. rewrite is_z, is_mid.
        simpl in *. tauto.
  Qed.
  (* N phases, after a history that ends with the request `last`. *)
  Lemma phases N : forall a last, few k (a ++ [last]) -> 0 < spent (a ++ [last]) -> exists f,
    owed k (middle N) f = N * (k * (k - 1)) /\
    spent (a ++ [last]) + N * k <= spent (a ++ last :: f) /\
    opt (a ++ [last]) + N <= opt (a ++ last :: f) <= opt a + N + 1.
  Proof.
    induction N; intros a last small started.
    - exists []. pose proof (opt_short k k_pos a [last] small k_pos). unfold owed.
      rewrite sum_zero by auto. simpl. lia.
    - destruct (one_phase (middle N) a last) as (body & x & small' & errors & ?); auto.
      destruct (IHN _ _ small') as (f & ?); [lia|]. exists (body ++ x :: f).
      change (middle (S N)) with (middle 1). rewrite errors. flatten. lia.
  Qed.

  (* The opening requests each page once. Its first k requests are `front`. *)
  Lemma middle_game N a : few k a -> exists front f, length front = k /\ few k (a ++ front) /\
    in_turn k (seq 0 (S k)) f /\ err f = N * (k * (k - 1)) /\
    spent a + 1 + N * k <= spent (a ++ f) /\
    opt a + 1 + N <= opt (a ++ f) <= opt (a ++ front) + N + 1.
  Proof.
    intros few_a. assert (round : cycle k (seq 0 (S k))) by apply Permutation_refl.
    pose proof (cycle_costs k k_pos (middle N) a (spent_accounts k_pos opponent) round) as pays.
    pose proof (cycle_costs k k_pos (middle N) a (opt_accounts k k_pos) round) as opt_pays.
    pose proof (few_app k _ _ few_a (few_cycle k (middle N) round)) as small.
    destruct (aimed_last (middle N) (seq 0 k) (0 + k)) as (front & opening & names).
    rewrite <- seq_S in opening. rewrite opening, app_assoc in pays, opt_pays, small.
    destruct (phases N _ _ small) as (f & ?); [lia|].
    exists front, (aimed (middle N) (seq 0 (S k)) ++ f). split; [|split; [|split]].
    - now rewrite <- (map_length fst), names, seq_length.
    - intros p ?. apply small. rewrite map_app, in_app_iff. auto.
    - now apply cycle_in_turn.
    - rewrite (err_cycle k), opening by auto. flatten. lia.
  Qed.
End Middle.

Theorem theorem_10_5_first_adversary : Theorem_10_5_first_adversary.
Proof.
  intros k N k_big. apply forced_by_word. intros policy opponent.
  destruct (middle_game k_big opponent N []) as (front & f & size & _ & _ & error & costs); [easy|].
  exists f. cbn [app] in costs. rewrite (opt_filling k ltac:(lia) front) in costs by lia.
  rewrite error, !mult_INR, minus_INR by lia. repeat split; by_counting.
Qed.
