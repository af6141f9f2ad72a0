(* LRU costs at most k times OPT.

   Each eviction of the other schedule saves k. The savings always cover the place, counted from
   the old end of LRU's cache, of every page that LRU holds and the other lacks. *)
From Caching Require Export Proposition_3_1.

Lemma lru_valid n k page : 1 <= k -> valid n k page lru.
Proof.
  intros k_pos t _ [_ full]%must_evict_spec. cbn [pred] in full.
  pose proof (@cache_past k page lru t) as past.
  destruct (cache k page lru t) as [|i c]; [simpl in full; lia|].
  apply (least_found i); simpl; auto. specialize (past i (in_eq _ _)). lia.
Qed.

Section Potential.
  Context {n k : nat} {page : nat -> nat} {A : schedule}.
  Hypotheses (k_pos : 1 <= k) (okA : valid n k page A).
  Notation cache := (cache k page).
  Notation cost := (cost k page).
  Notation place i := (count (fun j => j <=? i)).

  (* The savings cover LRU's cost so far, and the place of any page that the other lacks. *)
  Lemma savings t : t <= n -> cost lru t <= k * cost A t /\
    forall i, In i (cache lru t) -> ~ In i (cache A t) ->
      cost lru t + place i (cache lru t) <= k * cost A t.
  Proof.
    induction t; intros early; [now rewrite !cost_0, Nat.mul_0_r|].
    destruct IHt as [solvent covered]; [lia|].
    destruct (two_step okA (lru_valid n k page k_pos) early)
      as [(same & (_ & -> & ->) & (_ & -> & ->))|(x & restA & e & rest & stepA & step & sizes)].
    { rewrite same. tauto. }
    destruct (replaces_rest early step) as (_ & _ & stays), (replaces_length step) as [size _].
    destruct stepA as (permA & -> & leavesA), step as (perm & -> & leaves).
    (* The new request is in both caches, and behind every other. *)
    enough (cost lru (S t) <= k * cost A (S t) /\ forall i, In i rest -> ~ In i restA ->
      cost lru (S t) + place i rest <= k * cost A (S t)) as [? goal].
    { split; auto. simpl In. intros i [|member] lacked; [tauto|]. rewrite count_cons.
      specialize (goal i member ltac:(tauto)). apply stays in member. by_cases. }
    pose proof (cost_between (k := k) (page := page) lru t (S t)).
    destruct leavesA as [ends ->|_ _ ->].
    2:{ split; [lia|]. intros i _ _. pose proof (count_length (fun j => j <=? i) rest). lia. }
    assert (before : forall i, In i (cache lru t) -> S t < y n page i -> ~ In i restA ->
      cost lru t + one_if (e <=? i) + place i rest <= k * cost A t).
    { intros i member later lacked. specialize (covered i member).
      rewrite (count_perm perm), count_cons, (in_front permA), Nat.add_assoc in covered.
      apply covered. intros [->|]; [lia|auto]. }
    destruct leaves as [_ ->|evicting victim ->].
    { split; auto. intros i (member & _ & later)%stays ?%before; auto. lia. }
    (* LRU evicts its oldest page, so every other place falls by 1. *)
    assert (paid : forall i, In i (cache lru t) -> ~ In i restA ->
      S (cost lru t) + place i rest <= k * cost A t).
    { intros i member lacked. assert (e <= i) by (rewrite victim; now apply least_spec).
      apply before in lacked; auto; [revert lacked; by_cases|].
      now apply (at_eviction early evicting). }
    split; [|intros i [? _]%stays; auto].
    destruct (pigeonhole (cache lru t) restA) as (i & member & ?%paid); auto; try lia.
    apply (cache_live (n := t)). lia.
  Qed.
End Potential.

Theorem lru_ratio : LRU_ratio.
Proof. intros n k page k_pos. now apply (savings k_pos (belady_valid n k page k_pos)). Qed.
