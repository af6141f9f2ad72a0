(* The lower bounds use the k + 1 pages 0, ..., k, of which a full cache lacks exactly one.

   A stretch that requests them all forces an eviction after its first request. A stretch that
   leaves one out costs OPT at most 1. So OPT's schedule never has to be written down. *)
From Caching Require Export Proposition_3_1.

Lemma missing_page k l : length l <= k -> exists p, p <= k /\ ~ In p l.
Proof.
  intros. destruct (pigeonhole (seq 0 (S k)) l) as (p & ?%in_seq & ?);
    [apply seq_NoDup|rewrite seq_length; lia|exists p; split; auto; lia].
Qed.
Lemma all_pages k l p :
  NoDup l -> length l = S k -> (forall q, In q l -> q <= k) -> p <= k -> In p l.
Proof.
  intros distinct size few ?. apply (NoDup_length_incl distinct (l' := seq 0 (S k)));
    [rewrite seq_length|intros q ?%few; apply in_seq|apply in_seq]; lia.
Qed.

Section Stretches.
  Context {k : nat} {page : nat -> nat}.
  Notation cache := (cache k page).
  Notation cost := (cost k page).
  Notation pages P t := (map page (cache P t)).
  Definition asked s e p := exists t, s <= t <= e /\ 1 <= t /\ page t = p.
  Definition avoids s e z := forall t, s < t <= e -> page t <> z.

  Lemma cached_once P t i j : In i (cache P t) -> In j (cache P t) -> page i = page j -> i = j.
  Proof.
    destruct (@cache_live t k page P t (le_n t)) as [_ alive]. intros ?%alive ?%alive ?.
    destruct (y_spec t page i) as [first_i _], (y_spec t page j) as [first_j _].
    specialize (first_i j). specialize (first_j i). lia.
  Qed.
  (* Without an eviction a page stays in, and without a request it stays out. *)
  Lemma stays_in P s e p : cost P e <= cost P s -> asked s e p -> In p (pages P e).
  Proof.
    intros free (t & [? later] & ? & <-).
    induction later as [|u ? IH]; [destruct t; [lia|now left]|].
    rewrite cost_S in free. rewrite cache_S. pose proof (@cost_between k page P s u).
    destruct evicts; [lia|]. destruct (Nat.eq_dec (page (S u)) (page t)); [now left|right].
    assert (In (page t) (pages P u)) as (i & same & ?)%in_map_iff by (apply IH; lia).
    rewrite <- same. apply in_map, in_without. split; congruence.
  Qed.
  Lemma stays_out P t z : ~ In z (pages P t) -> page (S t) <> z -> ~ In z (pages P (S t)).
  Proof. intros ? ? (i & <- & [<-|]%in_serve)%in_map_iff; auto using in_map. Qed.

  (* Requests for all the pages force an eviction, and so does one for a page that is lacked. *)
  Lemma all_pages_cost P s e : valid e k page P -> (forall p, p <= k -> asked s e p) ->
    cost P s < cost P e.
  Proof.
    intros ok all. apply Nat.nle_gt. intros free. destruct (cache_size e ok (le_n e)) as [? _].
    destruct (missing_page k (pages P e)) as (p & ?%all & []); [now rewrite map_length|].
    now apply (stays_in P s).
  Qed.
  Lemma lacked_page_costs P s e : valid e k page P -> s < e -> 0 < cost P s ->
    ~ In (page e) (pages P s) -> cost P s < cost P e.
  Proof.
    intros ok later paid lacked.
    enough (so_far :
      forall u, s <= u -> u <= e -> cost P s < cost P u \/ ~ In (page e) (pages P u)).
    { destruct (so_far e) as [|[]]; try lia. destruct e; [lia|now left]. }
    induction 1 as [|u ? IH]; auto. intros ?. rewrite cost_S. destruct IH as [|out]; try lia.
    destruct (Nat.eq_dec (page (S u)) (page e)) as [same|]; [left|auto using stays_out].
    pose proof (@cost_between k page P s u). pose proof (cache_size u ok). unfold evicts.
    rewrite (proj2 (must_evict_spec _ _)); [lia|]. rewrite same. split; [auto|cbn [pred]; lia].
  Qed.
  Lemma filling_is_free P t : t <= k -> cost P t = 0.
  Proof.
    induction t; intros small; auto. rewrite cost_S, IHt by lia. destruct evicts eqn:evicting; auto.
    apply must_evict_spec in evicting as [_ full]. cbn [pred] in full.
    enough (length (cache P t) <= length (seq 1 t)) by (rewrite seq_length in *; lia).
    apply NoDup_incl_length; [now apply (cache_live (n := t))|]. intros i ?%cache_past.
    apply in_seq. lia.
  Qed.

  Variable e : nat.
  Hypothesis few : forall t, 1 <= t <= e -> page t <= k.
  (* On a miss, a full cache holds every other page. *)
  Lemma holds_the_rest P t z : t < e -> evicts k page P (S t) = true ->
    z <= k -> page (S t) <> z -> In z (pages P t).
  Proof.
    intros early [absent full]%must_evict_spec ? ?.
    destruct (all_pages k (page (S t) :: pages P t) z); auto; try easy.
    - constructor; auto. apply NoDup_map, cached_once. now apply (cache_live (n := t)).
    - simpl in *. now rewrite map_length, full.
    - intros q [<-|(i & <- & ?%cache_past)%in_map_iff]; apply few; lia.
  Qed.
  (* So nothing is evicted until the lacked page is requested. *)
  Lemma free_while_lacked P z s u : s <= u -> u <= e -> z <= k -> ~ In z (pages P s) ->
    avoids s u z -> cost P u = cost P s /\ ~ In z (pages P u).
  Proof.
    induction 1 as [|u ? IH]; intros early ? lacked away; auto.
    destruct IH as [free out]; auto; [lia|intros t ?; apply away; lia|].
    specialize (away (S u) ltac:(lia)). split; [|now apply stays_out]. rewrite cost_S.
    destruct evicts eqn:evicting; [destruct out; now apply holds_the_rest|lia].
  Qed.
  (* A schedule that evicts z when it can pays only once, for as long as z is not requested. *)
  Lemma pays_once P z s u : s <= u -> u <= e -> z <= k -> avoids s e z ->
    (forall t c i, s < t -> In i c -> (page i =? z) = true -> (page (P t c) =? z) = true) ->
    valid e k page P -> cost P u = cost P s \/ cost P u = S (cost P s) /\ ~ In z (pages P u).
  Proof.
    intros later early ? away prefers ok. induction later as [|u ? IH]; auto.
    specialize (IH ltac:(lia)). specialize (away (S u) ltac:(lia)). rewrite cost_S.
    destruct evicts eqn:evicting; [right|rewrite Nat.add_0_r; pose proof (stays_out P u z); tauto].
    assert (held : In z (pages P u)) by now apply holds_the_rest.
    destruct IH as [|[_ []]]; auto. split; [lia|]. rewrite cache_S, evicting.
    apply in_map_iff in held as (i & is_z%Nat.eqb_eq & member).
    apply (prefers (S u) _ _ ltac:(lia) member), Nat.eqb_eq in is_z.
    intros [|(j & ? & [? []]%in_remove)%in_map_iff]; auto. apply (cached_once P u); auto. lia.
  Qed.
End Stretches.
Arguments asked : clear implicits.
Arguments avoids : clear implicits.

(* The same, said of OPT for the first so many requests. *)
Section Optimum.
  Context {k : nat} (page : nat -> nat).
  Hypothesis k_pos : 1 <= k.
  Notation OPT t := (OPT t k page).

  Lemma opt_before s e : s <= e ->
    exists A, valid e k page A /\ OPT s <= cost k page A s /\ OPT e = cost k page A e.
  Proof.
    intros. destruct (opt_attained e k page k_pos) as (A & ok & ?). exists A.
    split; [auto|split; auto]. now apply opt_is_optimal, (valid_earlier s ok).
  Qed.
  Lemma OPT_grows s e : s <= e -> OPT s <= OPT e.
  Proof.
    intros. destruct (opt_before s e) as (A & _ & ?); auto. pose proof (@cost_between k page A s e).
    lia.
  Qed.
  Lemma OPT_forced s e : (forall p, p <= k -> asked page s e p) -> OPT s < OPT e.
  Proof.
    intros all. destruct (opt_before s e) as (A & ok & ?); [destruct (all 0); lia|].
    pose proof (all_pages_cost A s e ok all). lia.
  Qed.
  Lemma OPT_spares z s e : (forall t, 1 <= t <= e -> page t <= k) -> s <= e -> z <= k ->
    avoids page s e z -> OPT e <= S (OPT s).
  Proof.
    intros few ? ? away. destruct (opt_attained s k page k_pos) as (A & ok & ->).
    destruct (redirect e (fun i => page i =? z) k_pos ok) as (A' & ok' & _ & [_ <-] & prefers).
    pose proof (opt_is_optimal e k page A' k_pos ok').
    destruct (pays_once e few A' z s e); auto; lia.
  Qed.
  Lemma OPT_same_past page' t :
    (forall s, s <= t -> page s = page' s) -> OPT t <= Model.OPT t k page'.
  Proof.
    intros same. destruct (opt_attained t k page' k_pos) as (A & ok & ->).
    destruct (same_run k same A A ltac:(auto) t) as [_ <-]; auto.
    now apply opt_is_optimal, (same_valid k same A A).
  Qed.
End Optimum.
