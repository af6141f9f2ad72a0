(* What all the combiners share: the evictions against a component never outnumber its own.

   Count the pages that the combiner holds and the component lacks. Only the component's evictions
   raise that count, and each eviction against the component lowers it. *)
From Caching Require Export Paging.

Section Following.
  Context {n k : nat} {page : nat -> nat}.
  Notation cache := (cache k page).
  Notation cost := (cost k page).
  Notation valid := (valid n k page).

  (* A component has just loaded a page, so it lacks one of any k earlier requests. *)
  Lemma follow_finds P i C t : valid (P i) -> t < n -> evicts k page C (S t) = true ->
    let v := follow k page P i (S t) (cache C t) in In v (cache C t) /\ ~ In v (cache (P i) (S t)).
  Proof.
    intros ok early [full past]%(at_eviction early) v.
    destruct (cache_size (S t) ok early) as [? _].
    destruct (pigeonhole (cache C t) (tl (cache (P i) (S t)))) as (u & member & lacked);
      [apply (cache_live (n := t)); lia|simpl in *; lia|].
    pose proof (past u member).
    destruct (least_found u (S t) (fun v => negb (holds (cache (P i) (S t)) v)) _ member) as [? no];
      [destruct (holds_spec (cache (P i) (S t)) u) as [[|]|]; auto; lia|lia|].
    split; auto. change (least _ _ _) with v in no. now destruct (holds_spec (cache (P i) (S t)) v).
  Qed.

  Notation extra X C t := (outside (cache X t) (cache C t)).
  (* One request, for a component X and any combiner C. *)
  Lemma extra_step {X C t} : valid X -> valid C -> t < n ->
    let against := evicts k page C (S t) && negb (holds (cache X (S t)) (C (S t) (cache C t))) in
    extra X C (S t) + one_if against <= extra X C t + one_if (evicts k page X (S t)).
  Proof.
    intros okX okC early. cbv zeta. pose proof (@cost_S k page C t) as paid.
    destruct (two_step okX okC early)
      as [(same & (_ & -> & _) & (_ & -> & ?))|(x & restX & e & rest & stepX & step & _)].
    { rewrite same, (proj2 (outside_none _ _) (incl_refl _)).
      destruct (evicts k page C); simpl; lia. }
    destruct (replaces_rest early step) as (_ & distinct & stays).
    destruct stepX as (permX & -> & leavesX), step as (perm & -> & leaves).
    (* The only page that X newly lacks is x. *)
    assert (lacks :
      forall l, outside (S t :: restX) l <= outside (cache X t) l + count (Nat.eqb x) l).
    { intros l. apply sum_le_add. intros i _. destruct (holds_spec (S t :: restX) i),
        (holds_spec (cache X t) i) as [[|]%(in_front permX)|]; by_cases; simpl in *; tauto. }
    unfold outside at 1. rewrite count_cons. destruct (holds_spec (S t :: restX) (S t)) as [_|[]];
      [cbn [negb]|now left]. fold (outside (S t :: restX) rest).
    assert (gone : forall l, (forall i, In i l -> S t < y n page i) -> NoDup l ->
      count (Nat.eqb x) l <= one_if (evicts k page X (S t))).
    { intros l later ?. destruct leavesX as [ends _| -> _ _]; [|now apply count_once].
      rewrite count_none; [lia|]. intros i ?%later. by_cases. subst. lia. }
    destruct leaves as [_ ?|evicting <- _].
    - specialize (lacks rest). specialize (gone rest ltac:(apply stays) distinct).
      unfold outside in *.
      rewrite (count_perm perm), count_cons. destruct (evicts k page C); cbn [andb]; lia.
    - specialize (lacks (cache C t)). unfold outside at 1 in lacks.
      rewrite (count_perm perm), count_cons in lacks. fold (outside (S t :: restX) rest) in lacks.
      destruct (@cache_live t k page C t (le_n t)) as [all_distinct _].
      specialize (gone _ ltac:(apply (at_eviction early evicting)) all_distinct).
      rewrite evicting. cbn [andb]. lia.
  Qed.

  (* A combiner that follows component `chosen t` at time t. *)
  Variables (m : nat) (P : nat -> schedule) (chosen : nat -> nat).
  Hypotheses (parts_ok : all_valid n k page m P) (in_range : forall t, chosen t < m).
  Definition combiner : schedule := fun t => follow k page P (chosen t) t.
  Definition against i t := evicts k page combiner t && (chosen t =? i).

  Lemma combiner_valid : valid combiner.
  Proof. intros t early evicting. apply follow_finds; auto. Qed.
  Lemma against_step i t : i < m -> t < n ->
    extra (P i) combiner (S t) + one_if (against i (S t)) <=
    extra (P i) combiner t + one_if (evicts k page (P i) (S t)).
  Proof.
    intros part early. rewrite <- (extra_step (parts_ok i part) combiner_valid early).
    apply Nat.add_le_mono_l. unfold against. destruct evicts eqn:evicting; by_cases. subst i.
    apply (follow_finds P (chosen (S t))) in evicting as [_ lacked]; auto.
    now destruct (holds_spec (cache (P (chosen (S t))) (S t)) (combiner (S t) (cache combiner t))).
  Qed.
  (* Each eviction is against exactly one component. *)
  Lemma against_someone t :
    count (fun i => against i t) (seq 0 m) = one_if (evicts k page combiner t).
  Proof.
    unfold count, against. specialize (in_range t).
    rewrite (sum_single (chosen t)); [|apply seq_NoDup|apply in_seq; lia|intros i _ ?];
      destruct evicts; by_cases.
  Qed.
End Following.
